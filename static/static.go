// Package static embeds the dashboard's assets and names each by its content, so that browsers
// can keep them for good.
package static

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"path"
	"strings"
	"sync"
)

// Prefix starts the URL of every asset.
const Prefix = "/static/"

// hashBytes is how much of a file's SHA-256 goes into its URL.
const hashBytes = 6

//go:embed css js vendor favicon.svg
var files embed.FS

type index struct {
	urlByName    map[string]string
	contentByURL map[string][]byte
}

var assets = sync.OnceValue(func() index {
	all := index{urlByName: map[string]string{}, contentByURL: map[string][]byte{}}
	if err := fs.WalkDir(files, ".", all.add); err != nil {
		panic(err) // Embedded files cannot fail to be read.
	}
	return all
})

// add is an fs.WalkDirFunc.
func (i index) add(name string, entry fs.DirEntry, err error) error {
	if err != nil {
		return err
	}
	if entry.IsDir() {
		return nil
	}
	content, err := files.ReadFile(name)
	if err != nil {
		return err
	}
	url := hashedURL(name, content)
	i.urlByName[name] = url
	i.contentByURL[url] = content
	return nil
}

// hashedURL turns "css/app.css" into "/static/css/app.0123456789ab.css".
func hashedURL(name string, content []byte) string {
	sum := sha256.Sum256(content)
	ext := path.Ext(name)
	return Prefix + strings.TrimSuffix(name, ext) + "." + hex.EncodeToString(sum[:hashBytes]) + ext
}

// URL is where the named file, such as "css/app.css", is served.
func URL(name string) string { return assets().urlByName[name] }

// Lookup finds the content behind a URL.
func Lookup(url string) ([]byte, bool) {
	content, ok := assets().contentByURL[url]
	return content, ok
}
