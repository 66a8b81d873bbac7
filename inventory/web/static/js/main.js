// Starts each part of the page. They keep in step through core/state.js.

import { startMeasureList } from "./measures/list.js";
import { startTableDescriptions } from "./measures/tables.js";
import { startBaselines } from "./project/baselines.js";
import { startDownloads } from "./project/downloads.js";
import { startOpening } from "./project/opening.js";
import { startScenarios } from "./project/scenarios.js";
import { startSettings } from "./project/settings.js";
import { startUpload } from "./project/upload.js";
import { startClimate } from "./results/climate.js";
import { startHeadline } from "./results/headline.js";
import { startMap } from "./results/map-card.js";
import { startSideBySide } from "./results/side-by-side.js";
import { startTables } from "./results/tables.js";
import { startTarget } from "./results/target.js";

startHeadline();
startBaselines();
startSettings();
startMeasureList();
startTableDescriptions();
startMap();
startTables();
startClimate();
startSideBySide();
startTarget();
startScenarios();
startDownloads();
startUpload();
startOpening();
