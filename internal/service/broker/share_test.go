package broker

import (
	"fmt"
	"testing"
)

func TestSharesAreEvenAndMostlyStay(t *testing.T) {
	workers := []string{"w0"}
	before := share(workers)
	for n := 2; n <= 40; n++ {
		workers = append([]string{fmt.Sprint("w", n)}, workers...)
		owners, load, moved := share(workers), map[string]int{}, 0
		for p, owner := range owners {
			load[owner]++
			if owner != before[p] {
				moved++
			}
		}
		for _, worker := range workers {
			if least := Partitions / n; load[worker] < least || load[worker] > least+1 || load[""] > 0 {
				t.Errorf("%d workers have the loads %v", n, load)
			}
		}
		if n > 2 && moved > Partitions/2 {
			t.Errorf("worker %d moved %d partitions", n, moved)
		}
		before = owners
	}
}
