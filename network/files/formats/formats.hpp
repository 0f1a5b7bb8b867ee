#pragma once

#include "network/files/formats/link_list.hpp"
#include "network/files/hosts.hpp"
#include "network/files/readings.hpp"

namespace starling {

// A reader for each format. All throw InputError.

Network read_model(Source& source, const ReadOptions& options);
/// A known graph or a field, as `options.range` and its companions say.
Network read_positions(Source& source, const ReadOptions& options);
/// Applies the flags about links to a field that a file describes.
Network field_from_file(Source& source, FieldModel field, const ReadOptions& options);
void read_edge_table(Source& source, LinkList& links);
void read_matrix_market(Source& source, LinkList& links);
void read_graphml(Source& source, LinkList& links);
void read_gml(Source& source, LinkList& links);
void read_gexf(Source& source, LinkList& links);
void read_dot(Source& source, LinkList& links);
void read_pajek(Source& source, LinkList& links);
void read_json_graph(Source& source, LinkList& links);
void read_k7(Source& source, LinkList& links);

/// The network that `links` gathered, with the notes. Refuses or cuts one that is not strongly connected.
NetworkFile finish_network(Source& source, LinkList& links);

/// The attributes that may hold a link's number, the likeliest first, as `keyword` spells them.
inline const std::initializer_list<std::string_view> kNumberWords{
    "probability", "prob",    "p",      "pdr",    "prr",  "deliveryratio",
    "reliability", "quality", "weight", "number", "value"};

/// The headings of a column of node names.
inline const std::initializer_list<std::string_view> kNodeWords{
    "node",   "nodeid",   "nodename", "nodes", "mote",     "moteid",  "sensor",   "sensorid",
    "device", "deviceid", "id",       "name",  "entityid", "station", "stationid"};

// What the functions of the same names do with a path.

NetworkFile read_network(Source& source, const ReadOptions& options);
Readings read_readings(Source& source, const Graph& graph, const ReadingOptions& options);
std::vector<Readings> read_series(Source& source, const Graph& graph, const ReadingOptions& options);
std::vector<HostRow> read_hosts(Source& source, Ports ports = Ports::needed);

}  // namespace starling
