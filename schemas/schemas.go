// Package schemas holds the JSON Schemas of forecastd's messages.
package schemas

import "embed"

// Files holds count.json, forecast.json, outlook.json and alert.json.
//
//go:embed *.json
var Files embed.FS
