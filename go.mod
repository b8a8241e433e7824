module github.com/forecastd/forecastd

go 1.26.0
