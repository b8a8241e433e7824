package broker

import (
	"context"
	"encoding/json"
	"time"

	"github.com/forecastd/forecastd/internal/network/problems"
)

// SurveyTopic is that on which any worker answers with a [Survey].
const SurveyTopic = "survey"

// Survey is what a worker tells a command of the whole network.
type Survey struct {
	problems.List
	// Species names those that it counts.
	Species []string `json:"species"`
}

// AskSurvey returns the network's problems and species.
func (b *Broker) AskSurvey(ctx context.Context) (survey Survey, err error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	doc, err := Ask(ctx, b, SurveyTopic, struct{}{}, Document{})
	if err != nil {
		return survey, err
	}
	err = json.Unmarshal(doc.Bytes, &survey)
	return survey, err
}
