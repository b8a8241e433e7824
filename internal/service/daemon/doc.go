// Package daemon runs a worker: it reads counts from NATS, keeps them in the
// store, folds the sites that changed, and publishes what differs.
//
// A [Daemon] holds what lasts as long as the process: the data directory, the
// store, the link to NATS and the page. It runs one session after another. A
// session lasts until anything breaks, and its loop takes turns at two things:
// the intake of counts, and a job for each site on its agenda. A job folds one
// site and hands the state to the outputs. Each of these is given what it needs
// by name, and none can reach the one above it.
//
// # Where to add
//
//   - A stream: a line in streamSpecs, in the broker's layout.go.
//   - A check of the streams: the broker's checks.go.
//   - A reader of a stream or subject: readers.go. It tells the loop through a
//     channel, and the loop calls touch for each site concerned.
//   - A kind of fact, which every worker reads whole: kinds.go.
//   - Something that every fold needs: the folder, in folder.go.
//   - A message published for each site: outputs.go.
//   - A check for a likely mistake: the problems package. inspector.go feeds it
//     each site, and surveyor.go the whole network.
//   - A route: web's routes.go. Its data comes through web.Network, which page.go
//     implements.
package daemon
