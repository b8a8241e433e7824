package web_test

import (
	"net/http"
	"testing"

	"github.com/forecastd/forecastd/config"
)

func TestOnlyTheOperatorDescribesASite(t *testing.T) {
	t.Parallel()
	v := visit(t, func(cfg *config.Config) {
		cfg.Security.OperatorPassword, cfg.Security.SensorPassword, cfg.Security.PublicPage = operatorPassword, "sensor-secret", true
	})
	address := v.base + "/api/v1/sites/north/description"
	post := func(body string, headers ...string) answer { return v.do(http.MethodPost, address, body, headers...) }
	post(`{"region":"coast"}`).want(http.StatusUnauthorized)
	post(`{"region":"coast"}`, "Authorization: Bearer sensor-secret").want(http.StatusForbidden)
	post(`{"region":"coast","latitde":4}`, asOperator).want(http.StatusBadRequest, "latitde", "nearest", "latitude")
	post(`{"region":`, asOperator).want(http.StatusBadRequest, "bad JSON")
	v.do(http.MethodGet, address, "").want(http.StatusOK, "{}")

	post(`{"region":"coast","station":"hill"}`, asOperator).want(http.StatusOK, "coast", "hill")
	post(`{"station":null,"latitude":4}`, asOperator).want(http.StatusOK, "latitude", "coast").lacks("hill")
	v.await("/api/v1/sites/north/description", `{"latitude":4,"region":"coast"}`)
}
