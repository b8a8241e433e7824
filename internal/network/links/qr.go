package links

import (
	"fmt"

	qr "github.com/piglig/go-qr"
)

// QR returns an address as a QR code in a PNG image, with the margin that scanners
// need. A quarter of it may weather away on a trap post and it still reads.
func QR(address string) ([]byte, error) {
	const pixelsPerModule, marginModules = 12, 4
	code, err := qr.EncodeText(address, qr.Quartile)
	if err != nil {
		return nil, fmt.Errorf("make the QR code: %w", err)
	}
	return code.ToPNGBytes(qr.NewQrCodeImgConfig(pixelsPerModule, marginModules))
}
