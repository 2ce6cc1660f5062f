// What the commands of the table do. Those that take a GatewayView cannot change the plant.
#pragma once

#include "control/commands/request.hpp"
#include "control/gateway_view.hpp"

namespace fbsgw::control::commands {

// In reading.cpp.
CommandAnswer status(const CommandRequest& request, GatewayView& gateway);
CommandAnswer get(const CommandRequest& request, GatewayView& gateway);
CommandAnswer list_tags(const CommandRequest& request, GatewayView& gateway);
CommandAnswer show_ladder(const CommandRequest& request, GatewayView& gateway);
CommandAnswer explain(const CommandRequest& request, GatewayView& gateway);
CommandAnswer show_io(const CommandRequest& request, GatewayView& gateway);
CommandAnswer follow_trace(const CommandRequest& request, GatewayView& gateway);

// In describe.cpp.
CommandAnswer describe_target(const CommandRequest& request, GatewayView& gateway);

// In recorded.cpp.
CommandAnswer list_events(const CommandRequest& request, GatewayView& gateway);
CommandAnswer show_trend(const CommandRequest& request, GatewayView& gateway);

// In export.cpp.
CommandAnswer export_csv(const CommandRequest& request, GatewayView& gateway);

// In operating.cpp.
CommandAnswer set(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer run(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer stop(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer force(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer release(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer dial(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer hang_up(const CommandRequest& request, GatewayControl& gateway);

// In storing.cpp.
CommandAnswer backup(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer save(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer restore(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer reload(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer preview_reload(const CommandRequest& request, GatewayControl& gateway);
CommandAnswer describe_files(const CommandRequest& request, GatewayControl& gateway);

// In ../alarms.cpp.
CommandAnswer list_alarms(const CommandRequest& request, GatewayView& gateway);
CommandAnswer acknowledge(const CommandRequest& request, GatewayControl& gateway);

// In ask.cpp.
CommandAnswer ask(const CommandRequest& request, GatewayControl& gateway);

} // namespace fbsgw::control::commands
