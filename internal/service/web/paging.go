package web

import (
	"maps"
	"net/http"
	"net/url"
	"strconv"
)

const maxPerPage = 1000

// paging is the part of a list that a request asks for.
type paging struct {
	// Total is the length of the whole list.
	Total   int `json:"total"`
	Page    int `json:"page"`
	PerPage int `json:"per_page"`

	query url.Values
}

func readPaging(r *http.Request, perPage int) (paging, error) {
	p := paging{query: r.URL.Query()}
	var err error
	if p.Page, err = wholeNumber(p.query, "page", 1, 1_000_000); err != nil {
		return p, err
	}
	p.PerPage, err = wholeNumber(p.query, "per_page", perPage, maxPerPage)
	return p, err
}

func wholeNumber(query url.Values, name string, usual, most int) (int, error) {
	text := query.Get(name)
	if text == "" {
		return usual, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, refuse(http.StatusBadRequest, "%s=%.20q is unusable; use a whole number from 1 to %d", name, text, most)
	}
	return n, nil
}

// pageOf returns the page's part of a list.
func pageOf[T any](p paging, list []T) []T {
	from := min((p.Page-1)*p.PerPage, len(list))
	to := min(p.Page*p.PerPage, len(list))
	return list[from:to]
}

// Pages returns the number of pages in the list.
func (p paging) Pages() int { return max(1, (p.Total+p.PerPage-1)/p.PerPage) }

// Previous returns the link to the page before, or "".
func (p paging) Previous() string { return p.linkTo(min(p.Page-1, p.Pages())) }

// Next returns the link to the page after, or "".
func (p paging) Next() string { return p.linkTo(p.Page + 1) }

func (p paging) linkTo(page int) string {
	if page < 1 || page > p.Pages() {
		return ""
	}
	return p.With("page", strconv.Itoa(page))
}

// With returns a link to the first page with one parameter changed.
func (p paging) With(name, value string) string {
	query := maps.Clone(p.query)
	query.Del("page")
	query.Set(name, value)
	return "?" + query.Encode()
}
