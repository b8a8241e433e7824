// Package faults tests the built program under kills, pauses, lost files and
// absent servers. Every part is a real process on loopback. With -long, the
// tests run at full length.
package faults
