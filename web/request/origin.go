package request

import (
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// Address is the client's address. X-Forwarded-For is read from its right end, and only as far
// as trusted proxies wrote it: the rest is the client's own claim.
func Address(c *fiber.Ctx) string {
	address, _ := netip.AddrFromSlice(c.Context().RemoteIP())
	address = address.Unmap()
	if !c.IsProxyTrusted() {
		return address.String()
	}
	var hops []string
	for _, header := range c.Request().Header.PeekAll(fiber.HeaderXForwardedFor) {
		hops = append(hops, strings.Split(string(header), ",")...)
	}
	for _, hop := range slices.Backward(hops) {
		next, err := netip.ParseAddr(strings.TrimSpace(hop))
		if err != nil || !isProxy(c, address) {
			break
		}
		address = next.Unmap().WithZone("")
	}
	return address.String()
}

func isProxy(c *fiber.Ctx, address netip.Addr) bool {
	return slices.ContainsFunc(c.App().Config().TrustedProxies, func(network string) bool {
		prefix, err := netip.ParsePrefix(network)
		return err == nil && prefix.Contains(address)
	})
}

// SameOrigin refuses writes that a browser sent on behalf of another site. A call with neither
// Sec-Fetch-Site nor Origin is not from a browser, and passes.
func SameOrigin(c *fiber.Ctx, publicURL string) error {
	if c.Method() == fiber.MethodGet || c.Method() == fiber.MethodHead {
		return nil
	}
	switch c.Get("Sec-Fetch-Site") {
	case "same-origin", "none":
		return nil
	case "":
		origin := c.Get(fiber.HeaderOrigin)
		if origin == "" || strings.EqualFold(origin, publicURL) {
			return nil
		}
		if u, err := url.Parse(origin); err == nil && u.Host != "" && strings.EqualFold(u.Host, c.Hostname()) {
			return nil
		}
	}
	return fault.New(fault.Forbidden, "This request came from another site, so it was refused.")
}
