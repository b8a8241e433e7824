package notify

import (
	"net/http"
	"sync/atomic"
	"time"
)

// clockTolerance is how far a receiver's clock may seem to differ from what was
// learned of it. A Date header is cut to the second, and takes a moment to arrive.
const clockTolerance = 2 * time.Second

// A remoteClock follows a receiver's clock by the Date header of its answers.
type remoteClock struct {
	// offset is that clock less this machine's.
	offset atomic.Int64
}

// past returns a moment that has only just passed by the receiver's clock.
func (c *remoteClock) past() time.Time {
	return time.Now().UTC().Add(time.Duration(c.offset.Load()) - clockTolerance)
}

// learn takes in an answer that has just arrived.
func (c *remoteClock) learn(header http.Header) {
	date, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		return
	}
	seen := time.Until(date)
	if (seen - time.Duration(c.offset.Load())).Abs() > clockTolerance {
		c.offset.Store(int64(seen))
	}
}
