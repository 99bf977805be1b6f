package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type usageJSON struct {
	Tier      store.Tier     `json:"tier"`
	Credits   int64          `json:"credits"`
	Slots     slotsJSON      `json:"slots"`
	Storage   storageJSON    `json:"storage"`
	Databases []databaseJSON `json:"databases"`
}

type slotsJSON struct {
	Used  int `json:"used"`
	Limit int `json:"limit"`
}

type storageJSON struct {
	UsedBytes  int64 `json:"usedBytes"`
	LimitBytes int64 `json:"limitBytes"`
}

func toUsageJSON(usage database.Usage) usageJSON {
	return usageJSON{
		Tier:      usage.Tier,
		Credits:   usage.Credits,
		Slots:     slotsJSON{Used: usage.Used.Slots, Limit: usage.Limits.Slots},
		Storage:   storageJSON{UsedBytes: usage.Used.StorageBytes, LimitBytes: usage.Limits.StorageBytes},
		Databases: reply.Each(usage.Databases, toDatabaseJSON),
	}
}

func (a api) usage(c *fiber.Ctx) error {
	usage, err := a.Databases.Usage(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toUsageJSON(usage))
}
