package mongo

import (
	"cmp"
	"context"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// maxReadings is how often a collection is read before its tenant's changes count as blocking it.
	maxReadings = 6
	// batchDivisor takes batchDocuments down to one in two steps.
	batchDivisor = 30
)

// readCollection hashes and copies a collection's documents. It starts over if the tenant cuts the
// reading short, as a rename or a dropped index can. It follows a renamed collection, and in place
// of one that is dropped it reads whatever has its name by then.
func (r reader) readCollection(ctx context.Context, c collection, to copier) (engine.RowHash, error) {
	s := scan{of: c, name: c.Name, most: batchDocuments}
	for range maxReadings {
		var hash engine.RowHash
		err := r.eachDocument(ctx, s, func(document bson.Raw) error {
			c.hashDocument(&hash, document)
			return to.add(c, document)
		})
		if err != nil && !isRefusal(err) {
			return hash, err
		}
		// A name that has no collection reads as empty, so even a reading without an error may be wrong.
		name, lookErr := r.locate(ctx, c)
		if lookErr != nil {
			return hash, lookErr
		}
		dropped := name == ""
		switch {
		case err == nil && (name == s.name || dropped):
			return hash, nil
		case name != s.name, hasCode(err, cursorLost...):
			s.name = cmp.Or(name, c.Name)
		case hasCode(err, operationFailed) && s.most > 1:
			// The bundled engine gives up on a reply that is too large, as when huge documents follow small ones.
			s.most = max(s.most/batchDivisor, 1)
		default:
			return hash, failureIn(c.Name, "cannot be read", err)
		}
		to.startOver()
	}
	return engine.RowHash{}, &engine.Blocked{
		By: fmt.Sprintf("changes to the collection %s, which cut its reading short %d times", c.Name, maxReadings),
	}
}
