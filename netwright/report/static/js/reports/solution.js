// The report of one solution.
import { byId } from "../dom.js";
import { openDrawing } from "../drawing/drawing.js";
import { Explorer } from "../explorer.js";
import { networkOf } from "../network.js";
import { data } from "./data.js";

const drawing = await openDrawing(byId("network"), networkOf(data.network));
new Explorer(drawing, () => [], async () => data.tables).show(data.solution);
