package client

import (
	"testing"

	"github.com/forecastd/forecastd/internal/service/broker"
)

func TestReadyNeedsEveryWorkerAndPartition(t *testing.T) {
	most := broker.Status{Ready: true, Partitions: broker.Partitions - 1}
	if err := checkReady([]broker.Status{most, {Ready: true, Partitions: 1}}); err != nil {
		t.Errorf("all served: %v", err)
	}
	if checkReady([]broker.Status{most}) == nil {
		t.Error("ready with a partition unserved")
	}
	if checkReady([]broker.Status{most, {Partitions: 1}}) == nil {
		t.Error("ready with a worker that is not")
	}
}
