package store

import (
	"bytes"
	"errors"
	"runtime/debug"
	"testing"

	"go.etcd.io/bbolt"
)

func mistake() { panic("a mistake") }

func TestAPanicOfOurOwnIsNoDamageAndKeepsItsStack(t *testing.T) {
	s, err := Open(t.TempDir(), "traps")
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, transaction := range []func(func(*Tx) error) error{s.View, s.Update} {
		func() {
			defer func() {
				if cause := recover(); cause != "a mistake" || !bytes.Contains(debug.Stack(), []byte("store.mistake")) {
					t.Errorf("recovered %v at\n%s", cause, debug.Stack())
				}
			}()
			t.Errorf("it returned %v", transaction(func(*Tx) error { mistake(); return nil }))
		}()
	}
	if err := s.Update(func(tx *Tx) error { return tx.PutSite(&Site{ID: "north"}) }); err != nil {
		t.Errorf("afterwards: %v", err)
	}
}

func TestAPanicInBoltIsDamageAndKeepsItsStack(t *testing.T) {
	err := guard(func() error { return new(bbolt.Bucket).Put(nil, nil) })
	panicked, ok := errors.AsType[*PanicError](err)
	if !ok || !errors.Is(err, ErrDamaged) || !bytes.Contains(panicked.Stack, []byte("bbolt.(*Bucket).Put")) {
		t.Errorf("got %v", err)
	}
}
