//go:build unix

package faults

import (
	"net"
	"sync"
	"testing"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// A cable carries connections between two servers. While it is cut, nothing
// passes and neither end is told, as when a switch fails.
type cable struct {
	mu sync.Mutex
	// mended is nil while the cable is whole.
	mended chan struct{}
	conns  []net.Conn
}

func newCable(t *testing.T) *cable {
	c := &cable{}
	t.Cleanup(func() { c.mend(true) })
	return c
}

func (c *cable) cut() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.mended = make(chan struct{})
}

// mend lets through, late, what was on its way; or with reset, loses it and ends the connections.
func (c *cable) mend(reset bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if reset {
		for _, conn := range c.conns {
			_ = conn.Close()
		}
		c.conns = nil
	}
	if c.mended != nil {
		close(c.mended)
		c.mended = nil
	}
}

// to returns an address that leads through the cable to target.
func (c *cable) to(t *testing.T, target string) string {
	return listenFor(t, func(near net.Conn) {
		far, err := net.Dial("tcp", target)
		if err != nil {
			_ = near.Close()
			return
		}
		c.mu.Lock()
		c.conns = append(c.conns, near, far)
		c.mu.Unlock()
		go c.carry(near, far)
		c.carry(far, near)
	})
}

func (c *cable) carry(from, to net.Conn) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		c.mu.Lock()
		mended := c.mended
		c.mu.Unlock()
		if mended != nil {
			<-mended
		}
		if err != nil {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

// listenFor hands on each connection to a new loopback address, until the test ends.
func listenFor(t *testing.T, handle func(net.Conn)) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go handle(conn)
		}
	}()
	return listener.Addr().String()
}
