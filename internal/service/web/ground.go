package web

import (
	"cmp"
	"fmt"
	"net/http"
	"os"
	"strconv"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/internal/service/web/atlas"
)

// ReadOutline reads the outline that the settings name, if they name one.
func ReadOutline(settings config.Map) (atlas.Outline, error) {
	if settings.Outline == "" {
		return nil, nil
	}
	text, err := os.ReadFile(settings.Outline)
	if err != nil {
		return nil, fmt.Errorf("map.outline: %w", err)
	}
	outline, err := atlas.ParseOutline(text)
	if err != nil {
		return nil, fmt.Errorf("map.outline: %s: %w", settings.Outline, err)
	}
	return outline, nil
}

// serveTile serves one of the operator's tile files. Only three numbers of the
// request reach its path.
func (s *Server) serveTile(w http.ResponseWriter, r *http.Request) error {
	settings := s.opts.Config.Map
	z, badZ := strconv.Atoi(r.PathValue("z"))
	x, badX := strconv.Atoi(r.PathValue("x"))
	y, badY := strconv.Atoi(r.PathValue("y"))
	if settings.Tiles == "" || settings.TileOrigin() != "" || cmp.Or(badZ, badX, badY) != nil {
		return notFound(w, r)
	}
	w.Header().Set("Cache-Control", "private, max-age=86400")
	http.ServeFile(w, r, atlas.TileAddress(settings.Tiles, z, x, y))
	return nil
}
