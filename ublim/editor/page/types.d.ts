// What the library sends. Its Python side is in the folder above.

type Path = (string | number)[];
type Point = [number, number];
type Value = string | number | boolean | Value[] | { [key: string]: Value };
type Level = "error" | "warning" | "note";

interface Schema {
  $ref?: string;
  $defs?: Record<string, Schema>;
  anyOf?: Schema[];
  type?: string;
  enum?: string[];
  default?: unknown;
  description?: string;
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
  prefixItems?: Schema[];
  "x-ordered"?: boolean;
  "x-drawn"?: "line" | "polygon" | "point";
}

interface Written {
  name: string;
  text: string;
  version: string | null;
}

interface Edit {
  action: "set" | "type" | "insert" | "remove" | "rename";
  path: Path;
  value?: unknown;
}

interface Tool {
  label: string;
  hint: string;
  least: number;
  straight: boolean;
}

interface Start {
  page: number;
  document: Written;
  folder: string;
  schema: Schema;
  kinds: Record<string, string>;
  methods: string[];
  tools: Tool[];
}

interface Finding {
  level: Level;
  text: string;
  reason: string;
  path: Path;
  point: Point | null;
}

interface Push {
  ends: [Point, Point];
  tractions: [Point, Point];
}

interface Scene {
  units: Record<"length" | "stress" | "weight" | "force" | "moment", string>;
  soils: { name: string; colour: string; rings: Point[][]; inside: Point }[];
  skin: Point[][];
  outside: Point[][];
  ponds: Point[][];
  free_surface: Point[][];
  supports: { ends: [Point, Point]; outwards: Point; rough: boolean }[];
  water: Push[];
  pore: Push[];
  loads: Push[];
  forces: { at: Point; force: Point }[];
  stored: Point[][];
  excavation: Point[][];
  axis: boolean;
}

interface Checked {
  text: string;
  chosen: Path;
  unsaved: boolean;
  data: Record<string, Value> | null;
  scene: Scene | null;
  model: string | null;
  findings: Finding[];
  lines: [Path, number][];
}

/** A place, and how far it travels. */
type Travelling = [number, number, number, number];

interface Motion {
  points: Travelling[];
  triangles: number[][];
  colours: string[];
  zones: number[];
  flow: number[];
  slips: Point[][];
  speeds: number[];
  members: Travelling[][];
  yields: Point[];
}

interface Bounds {
  overall: boolean;
  lower: number | null;
  upper: number | null;
}

type SolveEvent =
  | { kind: "started"; model: string }
  | ({ kind: "round"; words: string } & Bounds)
  | { kind: "motion"; motion: Motion | null }
  | ({ kind: "answer"; headline: string; lines: string[]; findings: Finding[] } & Bounds)
  | { kind: "pictures"; pictures: Record<string, string>; report: string }
  | { kind: "crashed"; cause: string }
  | { kind: "failed"; finding: Finding };

/** A value of the problem that can be drawn. A level has two points, one at each side. */
interface Shape {
  path: Path;
  kind: "line" | "polygon" | "point" | "level";
  points: Point[];
}

interface Outcome {
  model: string | null;
  headline: string;
  rounds: Bounds[];
  motion: Motion | null;
  lines: string[];
  findings: Finding[] | null;
  pictures: Record<string, string>;
  report: string | null;
  /** Whether the pictures and the report are still to come. */
  isDrawing: boolean;
}
