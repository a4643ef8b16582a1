import { port } from "../../ports";
import { Sense } from "../../scsi/sense/sense";
import { workOn } from "../../scsi/tasks/labour";
import { Task } from "../../scsi/tasks/task";
import { connection } from "../connection/connection";
import { idleUntil } from "../connection/idling";
import { Delivery, sendMessage } from "../messages/dialogue";
import { Message } from "../messages/messages";

/** Leaves the bus, and the task in its queue. If the host rejects that, the task may not disconnect again. */
export function disconnect(task: Task): void {
  let delivery = connection.bytesMoved ? sendMessage(Message.SaveDataPointer) : Delivery.Interrupted;
  while (delivery != Delivery.Rejected) {
    if (connection.over || connection.fault != Sense.None) return;
    delivery = sendMessage(Message.Disconnect);
    if (delivery == Delivery.Clean && !connection.over) return suspend(task);
  }
  task.mayDisconnect = connection.mayDisconnect = connection.disconnectRequested = false;
}

/** For a task that is at work and may not disconnect. It returns at each change of a line, so that ATN is honoured. */
export function holdBus(task: Task): void {
  idleUntil(workOn(task));
  if (port.resetPending()) connection.end();
}

/** Ends the connection, and keeps the drive off the bus for as long as mode page 02h needs. */
export function suspend(task: Task | null): void {
  if (task) connection.leaving = task.unit;
  connection.task = null;
  connection.end();
}
