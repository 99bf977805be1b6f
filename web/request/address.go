package request

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"
)

// Address is the client's address. X-Forwarded-For is read from its right end, and only as far
// as trusted proxies wrote it: the rest is the client's own claim.
func Address(c *fiber.Ctx) string {
	address, _ := netip.AddrFromSlice(c.Context().RemoteIP())
	address = address.Unmap()
	if !c.IsProxyTrusted() {
		return address.String()
	}
	for _, hop := range slices.Backward(forwardedFor(c)) {
		if !isProxy(c, address) {
			break
		}
		sender, err := netip.ParseAddr(strings.TrimSpace(hop))
		if err != nil {
			break
		}
		address = sender.Unmap().WithZone("")
	}
	return address.String()
}

func forwardedFor(c *fiber.Ctx) []string {
	var hops []string
	for _, header := range c.Request().Header.PeekAll(fiber.HeaderXForwardedFor) {
		hops = append(hops, strings.Split(string(header), ",")...)
	}
	return hops
}

func isProxy(c *fiber.Ctx, address netip.Addr) bool {
	return slices.ContainsFunc(c.App().Config().TrustedProxies, func(network string) bool {
		prefix, err := netip.ParsePrefix(network)
		return err == nil && prefix.Contains(address)
	})
}
