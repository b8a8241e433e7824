package schemas_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/forecastd/forecastd/schemas"
)

func Example() {
	text, err := schemas.Files.ReadFile("count.json")
	if err != nil {
		log.Fatal(err)
	}
	var schema struct{ Title string }
	if err := json.Unmarshal(text, &schema); err != nil {
		log.Fatal(err)
	}
	fmt.Println(schema.Title)
	// Output: forecastd count message
}
