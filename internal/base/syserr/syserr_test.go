package syserr

import (
	"net"
	"os"
	"testing"
)

func TestCausesOfRealFailures(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	_, busy := net.Listen("tcp", address)
	listener.Close()
	_, refused := net.Dial("tcp", address)

	failures := map[string]error{"busy": busy, "refused": refused}
	if device, err := os.OpenFile("/dev/full", os.O_WRONLY, 0); err == nil {
		defer device.Close()
		_, failures["full"] = device.WriteString("x")
	}
	for name, cause := range map[string]Cause{"busy": AddressInUse, "refused": ConnectionRefused, "full": DiskFull} {
		for failed, err := range failures {
			if want := failed == name; cause.Of(err) != want || cause.In(err.Error()) != want {
				t.Errorf("%q is taken for %s: %v, and in a log: %v", err, name, cause.Of(err), cause.In(err.Error()))
			}
		}
	}
}
