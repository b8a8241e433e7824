package web

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp"
)

// Tab lends the browser to the tests that need a real daemon, which this package cannot import.
type Tab = tab

func OpenTab(t *testing.T) Tab { return tab{t, startBrowser(t)} }

func (b tab) Do(steps ...chromedp.Action[chromedp.Void]) { b.Helper(); b.do(steps...) }
func (b tab) Await(expression string)                    { b.Helper(); b.await(expression) }
func (b tab) Shows(text string)                          { b.Helper(); b.shows(text) }
func (b tab) Browser() context.Context                   { return b.ctx }
