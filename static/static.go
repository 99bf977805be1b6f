// Package static embeds the dashboard's assets and names each by its content, so that browsers can keep them for good.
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

//go:embed css js vendor favicon.svg
var files embed.FS

type index struct {
	urlOf   map[string]string
	content map[string][]byte
}

var assets = sync.OnceValue(func() index {
	all := index{urlOf: map[string]string{}, content: map[string][]byte{}}
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := files.ReadFile(name)
		sum, ext := sha256.Sum256(content), path.Ext(name)
		url := Prefix + strings.TrimSuffix(name, ext) + "." + hex.EncodeToString(sum[:6]) + ext
		all.urlOf[name], all.content[url] = url, content
		return err
	})
	if err != nil {
		panic(err) // Embedded files cannot fail to be read.
	}
	return all
})

// URL is where the named file, such as "css/app.css", is served.
func URL(name string) string { return assets().urlOf[name] }

// Lookup finds the content behind a URL.
func Lookup(url string) ([]byte, bool) {
	content, ok := assets().content[url]
	return content, ok
}
