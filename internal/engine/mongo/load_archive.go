package mongo

import (
	"context"
	"errors"
	"hash/crc64"
	"io"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// target is a collection of an archive, on its way in.
type target struct {
	collection
	// existed marks one that an import adds to. Its options stay as they are.
	existed  bool
	finished bool
	checksum uint64
	// hash is kept only where the load itself must prove the documents.
	hash engine.RowHash
}

func (l *loader) loadArchive(ctx context.Context) error {
	in := archiveReader{in: l.source.Reader, own: l.source.Own}
	collections, err := in.collections()
	if err != nil {
		return err
	}
	targets, err := l.createAll(ctx, collections)
	if err != nil {
		return err
	}
	if err := l.loadRuns(ctx, in, targets); err != nil {
		return err
	}
	for _, c := range collections {
		if err := l.complete(ctx, targets[c.Name]); err != nil {
			return l.explain(c.Name, err)
		}
	}
	return nil
}

func (l *loader) createAll(ctx context.Context, collections []collection) (map[string]*target, error) {
	if len(collections) == 0 {
		return nil, nil // Asking the bundled engine about a database without data would make one.
	}
	existing, err := l.db.ListCollectionNames(ctx, bson.D{})
	if err != nil {
		return nil, refusal(err)
	}
	targets := map[string]*target{}
	for _, c := range collections {
		t := &target{collection: c, existed: slices.Contains(existing, c.Name)}
		targets[c.Name] = t
		if t.existed && c.asBuckets {
			return nil, fault.New(fault.Invalid, "The time series %.300s can only go into a database that lacks it.", c.Name).
				LoggedAs("the archive has buckets for a collection that exists")
		}
		if t.existed {
			continue
		}
		if err := l.create(ctx, c); err != nil {
			return nil, l.explain(c.Name, err)
		}
	}
	return targets, nil
}

// loadRuns reads to the very end, which checks a compressed file's checksum too.
func (l *loader) loadRuns(ctx context.Context, in archiveReader, targets map[string]*target) error {
	for {
		at, err := in.namespace()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		t := targetOf(at, targets)
		if t == nil || t.finished {
			return fault.New(fault.Invalid, "The archive has documents for %.300s, which it does not describe.", at.Collection).
				LoggedAs("the archive has documents for a collection that it does not describe")
		}
		if err := l.loadRun(ctx, in, at, t); err != nil {
			return err
		}
	}
	for _, t := range targets {
		// mongodump may write no runs for a view.
		if !t.finished && t.Type != viewType {
			return errBadArchive
		}
	}
	return nil
}

// targetOf gives nil for a run that belongs to no collection.
func targetOf(at namespace, targets map[string]*target) *target {
	if series := targets[strings.TrimPrefix(at.Collection, bucketsPrefix)]; series != nil && series.asBuckets {
		return series
	}
	return targets[at.Collection]
}

// loadRun inserts the documents up to the next terminator.
func (l *loader) loadRun(ctx context.Context, in archiveReader, at namespace, t *target) error {
	if at.StartOver {
		if err := l.startOver(ctx, t); err != nil {
			return l.explain(t.Name, err)
		}
	}
	mustProve := l.mustProve(t)
	for {
		document, err := in.document()
		if err != nil {
			return err
		}
		if document == nil {
			break
		}
		t.checksum = crc64.Update(t.checksum, crcTable, document)
		if mustProve {
			t.hashDocument(&t.hash, document)
		}
		if err := l.add(ctx, t.collection, document, noLine); err != nil {
			return err
		}
	}
	t.finished = at.EOF
	if at.EOF && at.CRC != noChecksum && uint64(at.CRC) != t.checksum {
		return fault.New(fault.Invalid, "The archive is damaged: the documents of %.300s differ from their checksum.", t.Name).
			LoggedAs("a collection in the archive differs from its checksum")
	}
	return l.flush(ctx)
}

// startOver takes back what the load has put into a collection.
func (l *loader) startOver(ctx context.Context, t *target) error {
	if t.existed {
		return fault.New(fault.Invalid, "The collection %.300s changed while this backup was made, "+
			"so the backup can only go into a database that lacks it.", t.Name).
			LoggedAs("the archive starts over on a collection that exists")
	}
	t.hash = engine.RowHash{}
	if err := l.run(ctx, "drop", t.Name, nil); err != nil {
		return err
	}
	return l.create(ctx, t.collection)
}
