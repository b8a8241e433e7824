//go:build !windows

package syserr

import "syscall"

// The causes that are told apart.
var (
	DiskFull          = Cause{syscall.ENOSPC, syscall.EDQUOT}
	AddressInUse      = Cause{syscall.EADDRINUSE}
	ConnectionRefused = Cause{syscall.ECONNREFUSED}
)
