// Starts each part of the page. They keep in step through state.js.

import { startBaselines } from "./baselines.js";
import { startDownloads } from "./downloads.js";
import { keepDrafts } from "./drafts.js";
import { startHeadline } from "./headline.js";
import { startInterval } from "./interval.js";
import { startMap } from "./map.js";
import { startMeasureList } from "./measure-list.js";
import { startNotices } from "./notices.js";
import { startPollutantTable } from "./pollutant-table.js";
import { startPreviews } from "./preview.js";
import { startRegionTable } from "./region-table.js";
import { startSaving } from "./saving.js";
import { startSettings } from "./settings.js";

startPreviews();
startInterval();
startSettings();
startMeasureList();
startHeadline();
startMap();
startRegionTable();
startPollutantTable();
startNotices();
startSaving();
startDownloads();
keepDrafts();
startBaselines();
