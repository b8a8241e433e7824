package online

import "encoding/json"

// AppendJSON appends the message to dst as one line of JSON, without a newline.
func (f *Forecast) AppendJSON(dst []byte) []byte {
	text, _ := json.Marshal(f) // It holds only strings and finite numbers.
	return append(dst, text...)
}
