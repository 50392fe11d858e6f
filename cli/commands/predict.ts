import { type Command, Option } from 'commander';
import { VESSEL_CLASSES } from '../../ais/codes.js';
import { type Prediction, predict } from '../../queries/travel-times.js';
import { predictionRequest } from '../../web-api/endpoints/predictions.js';
import { withStore } from '../lifetime.js';
import { number, UsageError } from '../options.js';
import { print, printJson } from '../output.js';

export function describePrediction({ route, hours, lowHours, highHours, passages }: Prediction): string {
  const [scale, unit] = hours < 1.5 ? [60, 'min'] : [1, 'h'];
  const [middle, low, high] = [hours, lowHours, highHours].map((value) => (value * scale).toFixed(1));
  return `${route}: ${middle} ${unit} (80% between ${low} and ${high}), from ${passages} passages`;
}

interface Flags {
  route?: string;
  departure?: string;
  mmsi?: string;
  sog90?: number;
  departureSpeed?: number;
  length?: number;
  vesselClass?: string;
  position?: number[];
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('predict')
    .description('predict the travel time on a route')
    .argument('[route]', 'as "wakeline routes" lists it')
    .option('--route <route>', 'the same')
    .option('--departure <time>', 'ISO 8601 (default: now)')
    .option('--mmsi <mmsi>', "use this vessel's reports up to the departure")
    .option('--sog90 <knots>', 'the 90th percentile of its speeds under way', number)
    .option('--departure-speed <knots>', 'its speed as it leaves', number)
    .option('--length <metres>', 'its length', number)
    .addOption(new Option('--vessel-class <class>', 'its class').choices(VESSEL_CLASSES))
    .option('--position <lat,lon>', 'where it is now: predict the time that remains', (text) =>
      text.split(',').map(number),
    )
    .option('--json', 'print JSON')
    .action((route: string | undefined, flags: Flags) => {
      const { data: request, error } = predictionRequest.safeParse({
        route: route ?? flags.route,
        departureTime: flags.departure,
        mmsi: flags.mmsi,
        sog90Knots: flags.sog90,
        departureKnots: flags.departureSpeed,
        lengthM: flags.length,
        vesselClass: flags.vesselClass,
        position: flags.position && { lat: flags.position[0], lon: flags.position[1] },
      });
      if (!request)
        throw new UsageError(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; '));
      return withStore(async (store, queries) => {
        const prediction = await predict(store, queries, request);
        if (flags.json) return printJson(prediction);
        print(describePrediction(prediction));
        print(`Arrives ${prediction.arrivalTime}, by "${prediction.formula}" of ${prediction.modelVersion}`);
      });
    });
}
