package online

import (
	"encoding/json"
	"fmt"
)

// AppendJSON appends the message to dst as one line of JSON, without a newline.
//
// JSON has no NaN or infinity, and no message from [Site.Forecast] holds one. For
// a message that does, it appends {"error":"…"}, which fits no forecast's schema.
func (f *Forecast) AppendJSON(dst []byte) []byte {
	text, err := json.Marshal(f)
	if err != nil {
		return fmt.Appendf(dst, `{"error":%q}`, err)
	}
	return append(dst, text...)
}
