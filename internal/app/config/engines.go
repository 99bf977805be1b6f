package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

// Engine is the settings of one engine.
type Engine struct {
	Kind engine.Kind
	// URL is the admin URL of an external server. Without one, a local server listens on Port.
	URL  *dburl.URL
	Port int
}

// engineFlags are the three flags that every engine has.
type engineFlags struct {
	url, port, gatewayPort string
}

// byEngine needs a row for each of engine.Kinds.
func (f Flags) byEngine() map[engine.Kind]engineFlags {
	return map[engine.Kind]engineFlags{
		engine.MariaDB:  {url: f.MariadbURL, port: f.MariadbPort, gatewayPort: f.GatewayMariadbPort},
		engine.Postgres: {url: f.PostgresURL, port: f.PostgresPort, gatewayPort: f.GatewayPostgresPort},
		engine.Mongo:    {url: f.MongoURL, port: f.MongoPort, gatewayPort: f.GatewayMongoPort},
	}
}

// URLSetting names the setting for an engine's external server, without Prefix.
func URLSetting(kind engine.Kind) string { return strings.ToUpper(string(kind)) + "_URL" }

// GatewayPortSetting names the setting for an engine's gateway port, without Prefix.
func GatewayPortSetting(kind engine.Kind) string { return "GATEWAY_" + portSetting(kind) }

func portSetting(kind engine.Kind) string { return strings.ToUpper(string(kind)) + "_PORT" }

// readEngines checks the settings of every engine, and gives those of the engines on offer.
func readEngines(r *reader, f Flags) []Engine {
	offered := readIfSet(r, "ENGINES", f.Engines, listOf(engineKind))
	flags := f.byEngine()
	var engines []Engine
	for _, kind := range engine.Kinds {
		settings := Engine{
			Kind: kind,
			URL:  readIfSet(r, URLSetting(kind), flags[kind].url, adminURL(kind)),
			Port: readIfSet(r, portSetting(kind), flags[kind].port, port),
		}
		if slices.Contains(offered, kind) {
			engines = append(engines, settings)
		}
	}
	return engines
}

func readGatewayPorts(r *reader, f Flags) map[engine.Kind]int {
	flags := f.byEngine()
	ports := map[engine.Kind]int{}
	for _, kind := range engine.Kinds {
		ports[kind] = readIfSet(r, GatewayPortSetting(kind), flags[kind].gatewayPort, port)
	}
	return ports
}

func engineKind(text string) (engine.Kind, error) {
	kind, ok := engine.ParseKind(text)
	if !ok {
		return "", fmt.Errorf("must list some of %s", inProse(engine.KindNames(), "and"))
	}
	return kind, nil
}

func adminURL(want engine.Kind) parser[*dburl.URL] {
	return func(text string) (*dburl.URL, error) {
		address, err := dburl.Parse(text)
		if err != nil {
			return nil, err
		}
		if kind, _ := engine.KindOfScheme(address.Scheme); kind != want {
			return nil, fmt.Errorf("must be a %s URL", want.Title())
		}
		return &address, nil
	}
}

// EngineVariables fills the ${...} in the flags' help and defaults from the engines' descriptors.
func EngineVariables() map[string]string {
	variables := map[string]string{}
	var titles []string
	for _, kind := range engine.Kinds {
		facts := kind.Descriptor()
		variables[string(kind)+"_port"] = strconv.Itoa(facts.Port)
		variables[string(kind)+"_gateway_port"] = strconv.Itoa(facts.GatewayPort)
		titles = append(titles, facts.Title)
	}
	choices := engine.KindNames()
	choices[0] += " (the default)"

	variables["engines"] = strings.Join(engine.KindNames(), ",")
	variables["engine_choices"] = inProse(choices, "or")
	variables["engine_titles"] = inProse(titles, "and")
	return variables
}

// inProse lists two or more words as in "a, b and c".
func inProse(words []string, conjunction string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
