// The two programs that draw a solid: one for faces and one for lines.

const PROJECT = `#version 300 es
uniform mat3 turn;
uniform vec3 middle;
// From mm to the unit cube.
uniform vec3 scale;
vec3 project(vec3 point) {
  return vec3((turn * (point - middle)).xy, (turn * point).z) * scale;
}`;

export const FACES = {
  vertex: `${PROJECT}
    layout(location = 0) in vec3 point;
    layout(location = 1) in vec3 normal;
    layout(location = 2) in vec3 colour;
    // The numbers of its face and its feature.
    layout(location = 3) in vec2 owner;
    uniform vec2 chosen;
    // How far each colour goes towards that of the wash.
    uniform vec4 wash;
    uniform float lift;
    out vec3 facing;
    out vec3 paint;
    void main() {
      gl_Position = vec4(project(point) + vec3(0, 0, lift * scale.z), 1);
      facing = turn * normal;
      bool faded = chosen.y >= 0.0 && owner.y != chosen.y;
      paint = mix(colour, wash.rgb, faded ? 0.9 : chosen.y >= 0.0 ? 0.0 : wash.a);
      if (owner.x == chosen.x) paint = mix(paint, vec3(1), 0.3);
    }`,
  fragment: `#version 300 es
    precision highp float;
    in vec3 facing;
    in vec3 paint;
    uniform float opacity;
    uniform float lit;
    out vec4 pixel;
    float light(vec3 normal, vec3 from) { return max(dot(normal, normalize(from)), 0.0); }
    void main() {
      vec3 normal = normalize(facing.z < 0.0 ? -facing : facing);
      float diffuse = 0.6 + 0.44 * light(normal, vec3(-0.45, 0.55, 0.7))
        + 0.1 * light(normal, vec3(0.8, 0.1, 0.6));
      // Shade deepens a colour, where a mere factor would muddy it.
      vec3 shaded = pow(paint, vec3(1.5 - 0.5 * diffuse)) * diffuse;
      float sheen = 0.1 * pow(light(normal, vec3(-0.35, 0.3, 0.9)), 24.0);
      pixel = vec4(mix(paint, shaded + sheen, lit), 1) * opacity;
    }`,
};

/** Each segment is a rectangle on the screen, since WebGL's own lines are one pixel wide. */
export const LINES = {
  vertex: `${PROJECT}
    layout(location = 0) in vec3 start;
    layout(location = 1) in vec3 end;
    uniform vec2 size;
    uniform float width;
    uniform float lift;
    uniform float density;
    // From the middle of the line, and to its side, in points of the canvas.
    out vec2 across;
    void main() {
      vec3 from = project(start), to = project(end);
      vec2 run = (to.xy - from.xy) * size;
      vec2 along = length(run) > 1e-6 ? normalize(run) : vec2(0);
      bool last = gl_VertexID > 1;
      float side = gl_VertexID % 2 == 0 ? 1.0 : -1.0;
      float soft = width + 1.0 / density;
      vec2 offset = vec2(-along.y, along.x) * side * soft + along * (last ? 0.2 : -0.2);
      across = vec2(side, 1) * soft * density / 2.0;
      gl_Position = vec4((last ? to : from) + vec3(offset / size, lift * scale.z), 1);
    }`,
  fragment: `#version 300 es
    precision highp float;
    uniform vec3 colour;
    uniform float opacity;
    in vec2 across;
    out vec4 pixel;
    void main() { pixel = vec4(colour, 1) * opacity * clamp(across.y - abs(across.x), 0.0, 1.0); }`,
};
