package mongo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
)

const (
	maxDepth  = 3
	maxFields = 6
	maxItems  = 4
)

var (
	fieldNames = []string{"a", "A", "b", "", " ", "0", "1", "naïve", "🟢", "🔴", "a$b", "<&>", "null", "t", "p", "\u2028", "type"}
	// nestedNames adds those that the bundled engine takes only inside another field.
	nestedNames = slices.Concat(fieldNames, []string{`C:\temp`, `"`, "tab\t", "_id"})

	texts = []string{
		"", " ", "null", "1", "🟢", "🔴", "e\u0301", "é", `\u0000`, `"'\`, "\x01\x7f", "\r\n", "\ufeff", "\ufffd", "\U0010ffff",
		"$field", `{"$oid":"0102030405060708090a0b0c"}`, strings.Repeat("wide ", 2000),
	}
	doubles = []float64{
		0, math.Copysign(0, -1), 1, -1, 0.1, 1.0 / 3, 1e21, 1e-7, 1 << 53, 1<<53 + 2, 1 << 63,
		math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64,
	}
	longs = []int64{0, 1, -1, math.MaxInt32 + 1, 1<<53 + 1, math.MaxInt64, math.MinInt64}
	// The dates are the epoch, the millisecond before, the years 1 and 10000, and the ends of the range.
	dates = []bson.DateTime{0, -1, -62135596800000, 253402300800000, math.MaxInt64, math.MinInt64}
)

// document has the given serial number, and an _id that no other serial number gives.
func document(rng *rand.Rand, serial int) bson.D {
	fields := bson.D{{Key: "_id", Value: identifier(rng, serial)}, {Key: serialField, Value: serial}}
	if rng.IntN(2) == 0 {
		fields = append(fields,
			bson.E{Key: "rank", Value: pick[any](rng, int32(1), int64(1), 1.0, "1", nil)},
			bson.E{Key: "place", Value: bson.D{{Key: "city", Value: pick(rng, "Zürich", "東京")}}})
	}
	fields = append(fields, object(rng, fieldNames, 0)...)
	rng.Shuffle(len(fields), func(a, b int) { fields[a], fields[b] = fields[b], fields[a] })
	return fields
}

func identifier(rng *rand.Rand, serial int) any {
	return pick[any](rng, int32(serial), int64(serial), float64(serial)+0.5, fmt.Sprint("🔑", serial), objectID(rng),
		bson.D{{Key: "z", Value: serial}, {Key: "a", Value: true}},
		bson.Binary{Subtype: bson.TypeBinaryUUID, Data: randomBytes(rng, 16)})
}

func object(rng *rand.Rand, names []string, depth int) bson.D {
	fields := bson.D{}
	for _, name := range some(rng, names, rng.IntN(maxFields+1)) {
		fields = append(fields, bson.E{Key: name, Value: value(rng, depth+1)})
	}
	return fields
}

func value(rng *rand.Rand, depth int) any {
	if depth >= maxDepth || rng.IntN(6) > 0 {
		return item(rng, depth)
	}
	items := bson.A{}
	for range rng.IntN(maxItems + 1) {
		items = append(items, item(rng, depth+1))
	}
	return items
}

// item is anything but an array, since the bundled engine takes none directly inside another.
func item(rng *rand.Rand, depth int) any {
	if depth < maxDepth && rng.IntN(5) == 0 {
		return object(rng, nestedNames, depth)
	}
	return scalar(rng)
}

func scalar(rng *rand.Rand) any {
	return pick[any](rng,
		nil,
		rng.IntN(2) == 0,
		pick[int32](rng, 0, 1, -1, math.MaxInt32, math.MinInt32),
		pick(rng, longs...),
		rng.Int64(),
		pick(rng, doubles...),
		math.Ldexp(rng.Float64()-0.5, rng.IntN(2000)-1000),
		pick(rng, texts...),
		pick(rng, dates...),
		objectID(rng),
		bson.Timestamp{T: pick[uint32](rng, 0, 1, math.MaxUint32), I: pick[uint32](rng, 0, 1, math.MaxUint32)},
		bson.Regex{Pattern: pick(rng, "", `^a\.b/"$`, "🟢+"), Options: pick(rng, "", "i", "imsx")},
		bson.Binary{Subtype: pick[byte](rng, 0, 1, 2, 0x80, 0xff), Data: randomBytes(rng, pick(rng, 0, 1, 2, 300))},
		bson.Binary{Subtype: pick[byte](rng, 3, 4, 5), Data: randomBytes(rng, 16)},
	)
}

func objectID(rng *rand.Rand) bson.ObjectID {
	return bson.ObjectID(randomBytes(rng, len(bson.ObjectID{})))
}

func randomBytes(rng *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}
