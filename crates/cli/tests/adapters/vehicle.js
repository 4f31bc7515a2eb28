// One virtual vehicle that a test steers by lines on standard input, so that no test has to guess
// how long anything takes. It prints what it begins and ends, which is the truth to compare with.

const readline = require("readline");
const { ActionStatus, AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const { serialNumber, position, transport, held } = JSON.parse(process.argv[2]);
let isHeld = held;
let waiting = null;
let failure = null;
let ordersToLose = 0;
let adapter;

function begin(what, orderId, goOn) {
  console.log(`began ${what} ${orderId}`);
  if (isHeld) waiting = goOn;
  else goOn();
}

class Steered extends VirtualAgvAdapter {
  attach(context) {
    adapter = this;
    super.attach(context);
  }

  traverseEdge(context) {
    const what = `drive:${context.endNode.nodeId}`;
    const edgeTraversed = () => {
      context.edgeTraversed();
      console.log(`ended ${what}`);
    };
    begin(what, this.controller.currentState.orderId, () =>
      super.traverseEdge({ ...context, edgeTraversed }),
    );
  }

  stopTraverse(context) {
    waiting = null;
    console.log("cancelled");
    super.stopTraverse(context);
  }

  executeAction(context) {
    const what = context.action.actionType;
    const update = context.updateActionStatus;
    context.updateActionStatus = (change) => {
      update(change);
      if (change.actionStatus === ActionStatus.Finished) console.log(`ended ${what}`);
    };
    begin(what, context.activeOrderId, () => {
      const errorDescription = failure;
      failure = null;
      if (errorDescription) update({ actionStatus: ActionStatus.Failed, errorDescription });
      else super.executeAction(context);
    });
  }
}

class Lossy extends AgvController {
  subscribe(topic, handler) {
    return super.subscribe(topic, (message) => {
      if (topic === "order" && ordersToLose > 0) ordersToLose -= 1;
      else handler(message);
    });
  }
}

const vehicle = new Lossy(
  { manufacturer: "virtual", serialNumber },
  { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { reconnectPeriod: 100, ...transport } },
  {
    agvAdapterType: Steered,
    publishVisualizationInterval: 0,
    // The standard has a vehicle list its instant actions until the next order.
    finalInstantActionStateChangePublishCount: 50,
  },
  { initialPosition: { theta: 0, mapId: "hall", ...position }, tickRate: 100, timeLapse: 200 },
);

const error = (errorType, errorLevel) => ({ errorType, errorLevel, errorReferences: [] });
const commands = {
  step() {
    const goOn = waiting;
    waiting = null;
    goOn?.();
  },
  free() {
    isHeld = false;
    commands.step();
  },
  fail: (...words) => (failure = words.join(" ")),
  lose: (count) => (ordersToLose = Number(count)),
  error: (type, level) => vehicle.updateErrors(error(type, level), "add", true),
  mend: (type, level) => vehicle.updateErrors(error(type, level), "remove", true),
  mode: (mode) => vehicle.updateOperatingMode(mode),
  move(x, y) {
    Object.assign(adapter.vehicleState.position, { x: Number(x), y: Number(y) });
    const { lastNodeId, ...moved } = adapter.vehicleState.position;
    vehicle.updateAgvPositionVelocity(moved, undefined, true);
  },
  offline() {
    // The library's own listener would publish too early in the next `start`, and throw.
    vehicle.registerConnectionStateChange(() => {});
    return vehicle.stop();
  },
  online: () => vehicle.start(),
};

(async () => {
  await vehicle.start();
  console.log("ready");
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [command, ...words] = line.split(" ");
    await commands[command](...words);
    console.log(`obeyed ${line}`);
  }
  process.exit();
})();
