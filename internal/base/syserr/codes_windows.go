package syserr

import "golang.org/x/sys/windows"

// The causes that are told apart. A port that another program holds for itself
// alone is refused as forbidden.
var (
	DiskFull          = Cause{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}
	AddressInUse      = Cause{windows.WSAEADDRINUSE, windows.WSAEACCES}
	ConnectionRefused = Cause{windows.WSAECONNREFUSED}
)
