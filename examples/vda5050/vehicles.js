// Virtual vehicles for a mapping, each in its bay: node vehicles.js MAPPING
// The first pick of the first vehicle fails, to show what becomes of an error.

const fs = require("fs");
const { ActionStatus, AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

class Clumsy extends VirtualAgvAdapter {
  executeAction(context) {
    if (context.action.actionType !== "pick" || this.hasFailed) {
      return super.executeAction(context);
    }
    this.hasFailed = true;
    context.updateActionStatus({
      actionStatus: ActionStatus.Failed,
      errorDescription: "the pallet is askew",
    });
  }
}

const mapping = JSON.parse(fs.readFileSync(process.argv[2], "utf8"));
const brokerUrl = `mqtt://${mapping.broker.host}:${mapping.broker.port}`;

const started = Object.values(mapping.vehicles).map((vehicle, index) => {
  const bay = `bay${index + 1}`;
  return new AgvController(
    { manufacturer: vehicle.manufacturer, serialNumber: vehicle.serial_number },
    { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl } },
    { agvAdapterType: index === 0 ? Clumsy : VirtualAgvAdapter },
    {
      initialPosition: { ...mapping.nodes[bay], theta: 0, mapId: mapping.map, lastNodeId: bay },
      tickRate: 50,
      timeLapse: 20,
    },
  ).start();
});
Promise.all(started).then(() => console.log("ready"));
