// Package schemas holds the JSON Schemas of forecastd's messages.
package schemas

import "embed"

// Files holds a schema for each message, such as count.json, forecast.json and alert.json.
//
//go:embed *.json
var Files embed.FS
