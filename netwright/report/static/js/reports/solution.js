// The report of one solution.
import { byId } from "../dom.js";
import { openDrawing } from "../drawing/drawing.js";
import { Explorer } from "../explorer.js";
import { networkOf } from "../network.js";
import { Plans } from "../plans.js";
import { data } from "./data.js";

const drawing = await openDrawing(byId("network"), networkOf(data.network));
const explorer = new Explorer(drawing, () => [], async () => data.tables);
const plans = new Plans((solution) => explorer.show(solution), async () => data.plans);
if (!plans.restart()) explorer.show(data.solution);
