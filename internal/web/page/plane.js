// The service's flat map around an origin, as geo.Plane has it, for what the page places
// by itself: tiles, and a file that is not sent yet.

const [RADIUS_M, ECCENTRICITY2, DEGREE] = [6378137, 6.69437999014e-3, Math.PI / 180];
const SQUASH = 1 / (1 - ECCENTRICITY2);

const dot = (a, b, squash = 1) => a[0] * b[0] + a[1] * b[1] + squash * a[2] * b[2];
const along = (from, ray, t) => from.map((value, i) => value + t * ray[i]);
const chord = (from, ray) => (-2 * dot(from, ray, SQUASH)) / dot(ray, ray, SQUASH);
const vertical = ({ lat, lon }) => [Math.cos(lat * DEGREE) * Math.cos(lon * DEGREE), Math.cos(lat * DEGREE) * Math.sin(lon * DEGREE), Math.sin(lat * DEGREE)];

function earthCentred(position) {
  const [x, y, z] = vertical(position);
  const m = RADIUS_M / Math.sqrt(1 - ECCENTRICITY2 * z * z);
  return [m * x, m * y, (m * z) / SQUASH];
}

export function planeAt(origin) {
  const [up, north, east] = [origin, { lat: origin.lat + 90, lon: origin.lon }, { lat: 0, lon: origin.lon + 90 }].map(vertical);
  const depthM = -chord(earthCentred(origin), up);
  const eye = along(earthCentred(origin), up, -depthM);
  return {
    project(position) {
      const ray = along(earthCentred(position), eye, -1);
      return [east, north].map((axis) => (depthM * dot(ray, axis)) / dot(ray, up));
    },
    unproject([eastM, northM]) {
      const ray = along(along(up.map((value) => value * depthM), east, eastM), north, northM);
      const [x, y, z] = along(eye, ray, chord(eye, ray));
      return { lat: Math.atan2(SQUASH * z, Math.hypot(x, y)) / DEGREE, lon: Math.atan2(y, x) / DEGREE };
    },
  };
}
