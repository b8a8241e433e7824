package daemon_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/internal/network/weather"
	"github.com/forecastd/forecastd/internal/service/backup"
	"github.com/forecastd/forecastd/internal/service/store"
	"github.com/forecastd/forecastd/internal/testkit/meteo"
	"github.com/forecastd/forecastd/internal/testkit/rig"
)

func (r *running) tell(t *testing.T, subject, payload string) {
	t.Helper()
	rig.Eventually(t, func() error {
		_, err := r.JS.Publish(t.Context(), "traps."+subject, []byte(payload))
		return err
	})
}

func daysOf(station *weather.Station) string {
	if station == nil {
		return "none"
	}
	return fmt.Sprint(slices.Collect(station.Days()))
}

func (r *running) awaitWeather(t *testing.T, site, want string) {
	t.Helper()
	rig.Eventually(t, func() error {
		if got := daysOf(r.Station(site)); got != want {
			return fmt.Errorf("the weather of %s is %.300s, not %.300s", site, got, want)
		}
		return nil
	})
}

// mockWeather returns the mock's days as a log, and as a message.
func mockWeather(t *testing.T, first, last weather.Date) (log weather.Log, message string) {
	for date := first; date <= last; date++ {
		log.Reports = append(log.Reports, weather.Report{Day: meteo.Day(45, date), Sets: weather.AllFields})
	}
	payload, err := json.Marshal(log.Reports)
	rig.Must(t, err)
	return log, string(payload)
}

func TestSensorSendsWeatherEveryWay(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	cfg.MQTT = "127.0.0.1:0"
	cfg.Security.OperatorPassword, cfg.Security.SensorPassword = "an-operators-password", "a-sensors-password"
	r := start(t, cfg)
	day := func(n int) string { return fmt.Sprintf(`{"time": "2024-06-0%d", "tmin": %[1]d, "tmax": 20}`, n) }

	sensor, err := nats.Connect(r.NATSURL(), nats.UserInfo("sensor", "a-sensors-password"))
	rig.Must(t, err)
	defer sensor.Close()
	_, err = sensor.Request("traps.weather.Hill", []byte(day(1)), rig.Patience)
	rig.Must(t, err)

	device := mqtt.NewClient(mqtt.NewClientOptions().AddBroker(r.MQTTURL()).SetClientID("hill").SetUsername("sensor").SetPassword("a-sensors-password"))
	defer device.Disconnect(0)
	if connected := device.Connect(); connected.Wait() && connected.Error() != nil {
		t.Fatal(connected.Error())
	}
	device.Publish("traps/weather/hill", 1, false, day(2))

	post := func(password, body string) string {
		req, err := http.NewRequestWithContext(t.Context(), http.MethodPost, r.PageURL()+"/api/v1/weather/HILL", strings.NewReader(body))
		rig.Must(t, err)
		req.SetBasicAuth("sensor", password)
		answer, err := http.DefaultClient.Do(req)
		rig.Must(t, err)
		defer answer.Body.Close()
		text, err := io.ReadAll(answer.Body)
		rig.Must(t, err)
		return fmt.Sprint(answer.StatusCode, " ", string(text))
	}
	for _, c := range [][3]string{
		{"a-sensors-password", day(3), `200 {"stored":1,"rejected":0}`},
		{"a-sensors-password", "[" + day(4) + `, {"time": "2024-06-05", "tmax": 77}]`, `400 {"stored":1,"rejected":1,"error":"element 2: tmax of 77`},
		{"a-sensors-password", "{", `400 {"stored":0,"rejected":1,"error":"bad JSON`},
		{"a-guess", day(6), "401"},
	} {
		if got := post(c[0], c[1]); !strings.HasPrefix(got, c[2]) {
			t.Errorf("%s: got %s, want %s", c[1], got, c[2])
		}
	}
	r.awaitWeather(t, "any", "[{2024-06-01 1 20 NaN} {2024-06-02 2 20 NaN} {2024-06-03 3 20 NaN} {2024-06-04 4 20 NaN}]")
}

func TestWeatherIsKeptAsCountsAre(t *testing.T) {
	t.Parallel()
	cfg := testConfig(t)
	r := start(t, cfg)
	first := weather.NewDate(2020, 1, 1)
	later, laterMessage := mockWeather(t, first+500, first+1000)
	earlier, earlierMessage := mockWeather(t, first, first+499)
	r.tell(t, "weather.Hill", laterMessage)
	r.awaitWeather(t, "north", daysOf(later.Replay()))
	r.tell(t, "weather.hill", earlierMessage)
	r.tell(t, "weather.hill", `[{"time": "2020-02-01", "tmax": 33}, {"time": "2020-02-02", "tmax": 333}]`)
	correction := weather.Report{Day: weather.Day{Date: first + 31, Max: 33}, Sets: weather.MaxField}
	want := daysOf(weather.Log{Reports: slices.Concat(later.Reports, earlier.Reports, []weather.Report{correction})}.Replay())
	r.awaitWeather(t, "north", want)
	if rejected := r.Rejections(); len(rejected) != 1 || rejected[0].Subject != "traps.weather.hill" || !strings.Contains(rejected[0].Reason, "333") {
		t.Errorf("the rejections are %+v", rejected)
	}

	// With a second station, a site has only the one that it names.
	r.tell(t, "weather.dale", `{"time": "2020-02-01", "rain": 1}`)
	r.awaitWeather(t, "north", "none")
	r.tell(t, "sites.north", `{"station": "HILL"}`)
	r.awaitWeather(t, "north", want)
	var saved bytes.Buffer
	cal, err := ingest.NewCalendar(cfg)
	rig.Must(t, err)
	_, err = backup.Write(t.Context(), &saved, r.Broker, "traps", cal)
	rig.Must(t, err)

	path := filepath.Join(cfg.Data, store.FileName)
	for _, fault := range []func(){
		func() {},
		func() { rig.Must(t, os.RemoveAll(filepath.Join(cfg.Data, "nats"))) },
		func() { rig.Must(t, os.Remove(path)) },
		func() {
			file, err := os.ReadFile(path)
			rig.Must(t, err)
			days, _ := weather.Record{Own: earlier.Replay()}.Days()
			rig.Must(t, os.WriteFile(path, bytes.ReplaceAll(file, days[600:660], days[:60]), 0o600))
		},
	} {
		r.stop()
		fault()
		r = start(t, cfg)
		r.Settle()
		r.awaitWeather(t, "north", want)
	}
	if aside, _ := filepath.Glob(path + ".damaged-*"); len(aside) != 1 {
		t.Errorf("set aside: %v", aside)
	}

	// A restore fills in behind a correction that came meanwhile.
	r = start(t, testConfig(t))
	r.tell(t, "weather.hill", `{"time": "2020-02-01", "tmax": 34}`)
	r.awaitWeather(t, "north", "[{2020-02-01 NaN 34 NaN}]")
	_, err = backup.Restore(t.Context(), &saved, r.Broker.NewSender(), cal)
	rig.Must(t, err)
	r.awaitWeather(t, "north", strings.Replace(want, " 33 ", " 34 ", 1))
}

func TestFeedFillsInBehindAStationAndDelaysNothing(t *testing.T) {
	t.Parallel()
	service := &meteo.Service{Now: time.Now}
	asked, release := make(chan struct{}, 1), make(chan struct{})
	mock := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case asked <- struct{}{}:
		default:
		}
		select {
		case <-release:
			service.ServeHTTP(w, r)
		case <-r.Context().Done():
		}
	}))
	t.Cleanup(mock.Close)
	cfg := testConfig(t)
	cfg.OpenMeteo.Enabled, cfg.OpenMeteo.Years = true, 1
	cfg.OpenMeteo.ForecastURL, cfg.OpenMeteo.ArchiveURL = mock.URL+"/v1/forecast", mock.URL+"/v1/archive"
	cfg.OpenMeteo.KeyFile = filepath.Join(t.TempDir(), "key")
	rig.Must(t, os.WriteFile(cfg.OpenMeteo.KeyFile, []byte("the-key\n"), 0o600))
	r := start(t, cfg)
	today := weather.DateOf(time.Now().UTC())
	r.tell(t, "weather.orchard", fmt.Sprintf(`{"time": "%s", "tmin": -40, "tmax": 40}`, today-3))
	r.tell(t, "sites.north", `{"latitude": 45, "longitude": 7}`)

	<-asked
	r.Send(weeks("north", 0, 1, 2, 3)...)
	r.awaitLatest(t, "north", `"periods":3`)
	close(release)

	want, _ := mockWeather(t, weather.NewDate(today.Year()-1, 1, 1), today+15)
	want.Reports = append(want.Reports, weather.Report{Day: weather.Day{Date: today - 3, Min: -40, Max: 40}, Sets: weather.MinField | weather.MaxField})
	r.awaitWeather(t, "north", daysOf(want.Replay()))
	if made := service.Requests(); len(made) != 2 || made[0].Key != "the-key" || !r.Station("north").Fed {
		t.Errorf("the feed made %+v", made)
	}
	r.tell(t, "sites.north", `{"latitude": null, "longitude": null}`)
	r.awaitWeather(t, "north", fmt.Sprintf("[{%s -40 40 NaN}]", today-3))
}

func TestWorkersShareWeatherAndOneFetches(t *testing.T) {
	t.Parallel()
	outside, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: -1, JetStream: true, StoreDir: t.TempDir(), NoSigs: true})
	rig.Must(t, err)
	outside.Start()
	t.Cleanup(outside.Shutdown)
	if !outside.ReadyForConnections(rig.Patience) {
		t.Fatal("the server did not start")
	}
	service := &meteo.Service{Now: time.Now}
	mock := httptest.NewServer(service)
	t.Cleanup(mock.Close)
	var workers [2]*running
	for i := range workers {
		cfg := testConfig(t)
		cfg.NATS = outside.ClientURL()
		cfg.OpenMeteo.Enabled, cfg.OpenMeteo.Years = true, 1
		cfg.OpenMeteo.ForecastURL, cfg.OpenMeteo.ArchiveURL = mock.URL+"/v1/forecast", mock.URL+"/v1/archive"
		workers[i] = start(t, cfg)
	}
	rig.Eventually(t, func() error {
		statuses, err := workers[0].Broker.Workers(t.Context())
		if len(statuses) != 2 || statuses[0].Partitions != 16 || statuses[1].Partitions != 16 {
			return fmt.Errorf("the workers are %+v: %w", statuses, err)
		}
		return nil
	})
	workers[0].tell(t, "sites.north", `{"latitude": 45, "longitude": 7}`)
	today := weather.DateOf(time.Now().UTC())
	want, _ := mockWeather(t, weather.NewDate(today.Year()-1, 1, 1), today+15)
	for _, worker := range workers {
		worker.awaitWeather(t, "north", daysOf(want.Replay()))
	}
	if made := service.Requests(); len(made) != 2 {
		t.Errorf("want one forecast and one history, got %+v", made)
	}
}

func TestForecastDependsOnlyOnWeatherAsLastCorrected(t *testing.T) {
	t.Parallel()
	cfg, scenario := testConfig(t), rig.NewScenario(t, 7, 2, 200)
	network, err := replay.NewNetwork(cfg)
	rig.Must(t, err)
	r := start(t, cfg)
	r.Send(scenario.Messy...)
	before := scenario.Forecasts(t, cfg)
	r.Expect(before)

	random := rand.New(rand.NewPCG(7, 7))
	log := weather.Log{Station: "hill"}
	end := weather.NewDate(2020, 9, 1)
	// All of it late; then corrections before every checkpoint, among them, and in the open period.
	for i, daysAgo := range [][2]weather.Date{{2500, 0}, {2400, 2300}, {300, 250}, {60, 30}, {8, 0}} {
		var reports []weather.Report
		for date := end - daysAgo[0]; date <= end-daysAgo[1]; date++ {
			low := 20 * random.Float64()
			reports = append(reports, weather.Report{Day: weather.Day{Date: date, Min: low, Max: low + 9, Rain: 30 * random.Float64()}, Sets: weather.AllFields})
		}
		message, err := json.Marshal(reports)
		rig.Must(t, err)
		if i == 2 {
			r.stop()
			r = start(t, cfg)
		}
		r.tell(t, "weather.hill", string(message))

		log.Reports = append(log.Reports, reports...)
		network.Weather = weather.NewStations(log.Replay())
		want := map[string]string{}
		for _, site := range scenario.Clean {
			replayed, err := network.Fold(t.Context(), site)
			rig.Must(t, err)
			want[site.ID] = string(replayed.Forecast().AppendJSON(nil))
		}
		if maps.Equal(want, before) {
			t.Errorf("the weather of %v days ago changes no forecast, and so tests nothing", daysAgo)
		}
		r.Expect(want)
		before = want
	}
}
