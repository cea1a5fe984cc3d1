package web

import (
	"embed"
	"encoding/json"
	"net/http"
	"path"

	"codeberg.org/go-fonts/latin-modern/lmmath"

	"github.com/tailor-engine/tailor/cmd/internal/api"
	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/cmd/internal/manual"
)

//go:embed page
var embedded embed.FS

// A catalogue has what the page shows that no model describes.
type catalogue struct {
	Limiters []limiter.Manual `json:"limiters"`
	Topics   []manual.Topic   `json:"topics"`
	MostBody int              `json:"mostBody"`
}

// mediaTypes does not depend on the machine's own table, which on Windows may call a script plain text.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
	".json": "application/json",
	".otf":  "font/otf",
}

// pageFiles serves the page from memory.
func pageFiles() http.Handler {
	// Without a font for mathematics, a browser does not stretch parentheses or roots.
	files := map[string][]byte{"/math.otf": lmmath.TTF}
	files["/catalogue.json"], _ = json.Marshal(catalogue{limiter.Manuals(), manual.Topics(), mostBody})
	entries, _ := embedded.ReadDir("page") // none of these can fail
	for _, entry := range entries {
		files["/"+entry.Name()], _ = embedded.ReadFile("page/" + entry.Name())
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := r.URL.Path
		if name == "/" {
			name = "/index.html"
		}
		switch content, ok := files[name]; {
		case !ok:
			refuse(w, http.StatusNotFound, app.Invalid("there is nothing at %.80q", name))
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			refuse(w, http.StatusMethodNotAllowed, app.Invalid("the page takes GET, and commands go to /api/COMMAND"))
		default:
			send(w, http.StatusOK, api.Reply{MediaType: mediaTypes[path.Ext(name)], Body: content})
		}
	})
}
