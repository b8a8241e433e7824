//go:build unix

package faults

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/forecastd/forecastd/internal/testkit/rig"
)

// loopDisk is a file system in an image, which holds only what has been synced.
type loopDisk struct {
	t          *testing.T
	image, dir string
	// dropped counts the cuts in which a file that was not synced did vanish.
	dropped int
}

func newLoopDisk(t *testing.T) *loopDisk {
	d := &loopDisk{t: t, image: filepath.Join(t.TempDir(), "image"), dir: t.TempDir()}
	if out, err := exec.Command("mkfs.ext4", "-q", "-b", "4096", "-E", "lazy_itable_init=0", d.image, fmt.Sprint(size(48, 256), "M")).CombinedOutput(); err != nil {
		t.Skipf("a power cut needs mkfs.ext4: %v: %s", err, out)
	}
	if err := d.mount(); err != nil {
		t.Skipf("a power cut needs a loop device, and the right to mount it: %v", err)
	}
	t.Cleanup(d.unmount)
	return d
}

// mount keeps the file system from syncing what the programs did not ask it to.
func (d *loopDisk) mount() error {
	if out, err := exec.Command("mount", "-o", "loop,commit=600,noauto_da_alloc", d.image, d.dir).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	return nil
}

func (d *loopDisk) unmount() {
	// A process that another test is starting holds this one's open files for a moment.
	rig.Eventually(d.t, func() error { return exec.Command("umount", d.dir).Run() })
}

// cutPower puts in the disk's place a copy of its image, made while it is mounted.
// The programs that use it must have been killed.
func (d *loopDisk) cutPower() {
	witness, words := filepath.Join(d.dir, "witness"), fmt.Append(nil, time.Now())
	rig.Must(d.t, os.WriteFile(witness, words, 0o600))
	kept := d.image + ".kept"
	rig.Eventually(d.t, func() error {
		rig.Must(d.t, exec.Command("cp", "--sparse=always", d.image, kept).Run())
		// If the system wrote meanwhile, the copy is of no one moment.
		return exec.Command("cmp", d.image, kept).Run()
	})
	d.unmount()
	rig.Must(d.t, os.Rename(kept, d.image))
	rig.Must(d.t, d.mount())
	if found, _ := os.ReadFile(witness); !bytes.Equal(found, words) {
		d.dropped++
	}
}

// sendThroughCuts sends messages, and cuts the power at some point of each share
// of them. Only a message that was not acknowledged is sent again.
func (d *loopDisk) sendThroughCuts(c *rig.Client, messages []rig.Message, cuts int, machine ...*process) {
	rng := rand.New(rand.NewPCG(3, 4))
	var acknowledged uint64
	for share := range slices.Chunk(messages, len(messages)/cuts+1) {
		sent := rng.IntN(len(share))
		c.Send(share[:sent]...)
		time.AfterFunc(time.Duration(rng.IntN(5000))*time.Microsecond, func() {
			for _, p := range machine {
				_ = p.cmd.Process.Kill()
			}
		})
		for sent < len(share) && c.Try(share[sent], 200*time.Millisecond) == nil {
			sent++
		}
		for _, p := range machine {
			<-p.done
		}
		d.cutPower()
		for _, p := range machine {
			p.start()
		}
		c.Send(share[sent:]...)
		acknowledged += uint64(len(share))
	}
	expectStored(d.t, c, acknowledged)
	if d.dropped == 0 {
		d.t.Skip("this machine wrote everything to disk before each cut")
	}
}

// expectStored checks that the counts stream holds at least so many messages.
func expectStored(t *testing.T, c *rig.Client, acknowledged uint64) {
	t.Helper()
	rig.Eventually(t, func() error {
		stream, err := c.JS.Stream(t.Context(), "TRAPS_COUNTS")
		if err == nil && stream.CachedInfo().State.Msgs < acknowledged {
			return fmt.Errorf("%d messages are stored of %d acknowledged", stream.CachedInfo().State.Msgs, acknowledged)
		}
		return err
	})
}

func TestPowerCuts(t *testing.T) {
	t.Parallel()
	disk := newLoopDisk(t)
	scenario := rig.NewScenario(t, 21, size(4, 30), size(40, 200))
	w := newWorkerIn(t, filepath.Join(disk.dir, "data"), "")
	w.start()
	c := rig.Dial(t, w.nats)
	disk.sendThroughCuts(c, scenario.Messy, size(4, 40), w.process)
	c.Expect(offline(t, scenario))
	w.stop()
}

func TestPowerCutsOfAWholeCluster(t *testing.T) {
	if !*long {
		t.Skip("each cut costs an election; run with -long")
	}
	t.Parallel()
	disk := newLoopDisk(t)
	scenario := rig.NewScenario(t, 22, 10, 60)
	servers, urls := startClusterIn(t, disk.dir)
	var machines []*process
	for i, s := range servers {
		w := newWorkerIn(t, filepath.Join(disk.dir, fmt.Sprint("worker", i)), urls, "--replicas", "3")
		w.start()
		machines = append(machines, s.process, w.process)
	}
	c := rig.Dial(t, urls)
	awaitShares(t, c, len(servers))
	disk.sendThroughCuts(c, scenario.Messy, 5, machines...)
	c.Expect(offline(t, scenario))
}
