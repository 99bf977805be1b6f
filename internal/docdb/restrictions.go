package docdb

import (
	"net/netip"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// restriction is met when each of its lists is absent or holds the address.
type restriction struct {
	ClientSource  []string `bson:"clientSource,omitempty" json:"client_source"`
	ServerAddress []string `bson:"serverAddress,omitempty" json:"server_address"`
}

// mayConnect reports whether the user has no restrictions, or meets at least one.
func (u user) mayConnect(client, server netip.Addr) bool {
	return len(u.Restrictions) == 0 || slices.ContainsFunc(u.Restrictions, func(r restriction) bool {
		return within(r.ClientSource, client) && within(r.ServerAddress, server)
	})
}

func within(ranges []string, address netip.Addr) bool {
	return ranges == nil || slices.ContainsFunc(ranges, func(text string) bool {
		return parseRange(text).Contains(address)
	})
}

// parseRange reads an address or a CIDR range. Anything else gives a prefix that is not valid.
func parseRange(text string) netip.Prefix {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen())
	}
	prefix, _ := netip.ParsePrefix(text)
	return prefix
}

func parseRestrictions(value bson.RawValue) ([]restriction, error) {
	var restrictions []restriction
	if value.Type != bson.TypeArray || value.Unmarshal(&restrictions) != nil {
		return nil, badValue("authenticationRestrictions must be an array of {clientSource, serverAddress}")
	}
	for _, r := range restrictions {
		if r.ClientSource == nil && r.ServerAddress == nil {
			return nil, badValue("a restriction needs clientSource or serverAddress")
		}
		for _, addresses := range slices.Concat(r.ClientSource, r.ServerAddress) {
			if !parseRange(addresses).IsValid() {
				return nil, badValue("%.100q is not an IP address or a CIDR range", addresses)
			}
		}
	}
	return restrictions, nil
}
