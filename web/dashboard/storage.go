package dashboard

import "github.com/gofiber/fiber/v2"

func (h *handlers) mountStorage(fiber.Router) {}
