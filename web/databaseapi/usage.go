package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type usageJSON struct {
	Tier    store.Tier `json:"tier"`
	Credits int64      `json:"credits"`
	Slots   struct {
		Used  int `json:"used"`
		Limit int `json:"limit"`
	} `json:"slots"`
	Storage struct {
		UsedBytes  int64 `json:"usedBytes"`
		LimitBytes int64 `json:"limitBytes"`
	} `json:"storage"`
	Databases []databaseJSON `json:"databases"`
}

func (a api) usage(c *fiber.Ctx) error {
	usage, err := a.Databases.Usage(c.UserContext(), request.Caller(c))
	return answerUsage(c, usage, err)
}

func answerUsage(c *fiber.Ctx, usage database.Usage, err error) error {
	data := usageJSON{Tier: usage.Tier, Credits: usage.Credits, Databases: reply.Each(usage.Databases, toDatabaseJSON)}
	data.Slots.Used, data.Slots.Limit = usage.Used.Slots, usage.Limits.Slots
	data.Storage.UsedBytes, data.Storage.LimitBytes = usage.Used.StorageBytes, usage.Limits.StorageBytes
	return answer(c, fiber.StatusOK, data, err)
}
