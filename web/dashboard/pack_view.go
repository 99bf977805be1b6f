package dashboard

import (
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/packview"
	"github.com/cubbydb/cubby/views/ui"
)

func viewOfPack(p store.Pack) packview.Pack {
	return packview.Pack{
		ID:           p.ID,
		Name:         p.Name,
		Slots:        int64(p.Slots),
		StorageBytes: p.StorageBytes,
		PriceCredits: p.PriceCredits,
		OnSale:       p.OnSale,
	}
}

func viewOfUsage(u database.Usage) packview.Usage {
	return packview.Usage{
		Credits: u.Credits,
		Slots:   ui.Allowance{Used: int64(u.Used.Slots), Limit: int64(u.Limits.Slots)},
		Storage: ui.Allowance{Used: u.Used.StorageBytes, Limit: u.Limits.StorageBytes},
	}
}

func viewOfTrade(p store.Pack, quantity int64, u database.Usage) packview.Quote {
	cost := quantity * p.PriceCredits
	return packview.Quote{
		Pack:      viewOfPack(p),
		Quantity:  quantity,
		Usage:     viewOfUsage(u),
		Cost:      cost,
		CanAfford: cost <= u.Credits,
	}
}

var reasonNames = map[store.Reason]string{
	store.ReasonWelcome:    "Welcome credits",
	store.ReasonAdjustment: "Adjustment",
	store.ReasonTrade:      "Trade",
}

func viewOfLedgerEntry(e store.LedgerEntry) packview.LedgerEntry {
	return packview.LedgerEntry{
		At:      e.CreatedAt,
		Reason:  reasonNames[e.Reason],
		Note:    e.Note,
		Amount:  e.Amount,
		Balance: e.Balance,
	}
}
