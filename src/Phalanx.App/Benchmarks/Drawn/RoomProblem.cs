using Phalanx.Numerics;
using static Phalanx.App.Benchmarks.Spelling;

namespace Phalanx.App.Benchmarks.Drawn;

/// <summary>
/// Draws a room with walls and obstacles, in which 4 to 30 robots go from random starts to random slots under a speed limit, with noisy
/// sensors and late actuators. Lengths are drawn in safety distances, and every gap between obstacles and walls lets a robot through.
/// </summary>
internal static class RoomProblem
{
    /// <summary>The least gap between two obstacles or an obstacle and a wall; and around a start or a slot.</summary>
    private const double Passage = 3.5, Elbow = 2.2;
    private const int MostTries = 100_000;

    /// <summary>The scenario of a draw.</summary>
    public static string Text(long draw)
    {
        SeededRandom random = new(draw, "room problem");
        int count = (int)Math.Exp(random.Uniform(Math.Log(4), Math.Log(31)));
        double unit = Math.Exp(random.Uniform(Math.Log(0.15), Math.Log(3))), area = 100 + (count * random.Uniform(14, 24));
        double halfWidth = Math.Sqrt(area * random.Uniform(1, 2)) / 2, halfDepth = area / (4 * halfWidth);
        List<(double X, double Y, double Radius)> obstacles = [];
        (double X, double Y, double Radius) Draw(double radius, double gap) => (
            random.Uniform(-1, 1) * (halfWidth - radius - gap), random.Uniform(-1, 1) * (halfDepth - radius - gap), radius);
        static bool IsClear((double X, double Y, double Radius) one, IEnumerable<(double X, double Y, double Radius)> others, double gap) =>
            others.All(other => double.Hypot(one.X - other.X, one.Y - other.Y) > one.Radius + other.Radius + gap);
        for (int tries = 1 + (int)random.Uniform(0, 2 + (count / 3.0)); tries > 0; tries--)
        {
            (double, double, double) obstacle = Draw(random.Uniform(0.3, 1.3), Passage);
            obstacles.AddRange(IsClear(obstacle, obstacles, Passage) ? [obstacle] : []);
        }

        bool hasMass = random.Uniform() < 0.7;
        string Places()
        {
            List<(double X, double Y, double Radius)> places = [];
            for (int tries = 0; places.Count < count && tries < MostTries; tries++)
            {
                (double, double, double) place = Draw(0, Elbow / 2);
                places.AddRange(IsClear(place, places.Concat(obstacles), Elbow) ? [place] : []);
            }

            return List(places.Select(place => $"[{Number(unit * place.X)}, {Number(unit * place.Y)}{(hasMass ? ", 0, 0" : "")}]"));
        }

        double speed = unit * random.Uniform(1.5, 3), limit = hasMass ? unit * random.Uniform(3, 6) : speed * random.Uniform(1, 1.5);
        string drag = Number(random.Uniform(0, 0.4)), tolerance = Number(0.4 * unit);
        IEnumerable<string> discs = obstacles.Select(
            one => $"{{ center = [{Number(unit * one.X)}, {Number(unit * one.Y)}], radius = {Number(unit * one.Radius)} }}");
        return $$"""
            format = 1
            name = "Room {{Number(draw)}}"
            time = { duration = 80, step = 0.05 }
            model = { states = {{(hasMass ? "['x', 'y', 'vx', 'vy']" : "['x', 'y']")}}, inputs = ["a", "b"], positions = ["x", "y"] }
            cost = { Q = {{Number(4 / (unit * unit))}}, R = {{Number((hasMass ? 1 : 4) / (unit * unit))}}, kappa1 = 0, kappa2 = 0 }
            noise = { measurement = {{Number(unit * random.Uniform(0, 0.01))}} }
            actuator = { delay = {{Number(random.Uniform(0, 0.1))}} }
            metrics = { tolerance = [{{tolerance}}, {{tolerance}}{{(hasMass ? ", inf, inf" : "")}}], settling_radius = {{tolerance}} }
            obstacle = {{List(discs)}}

            [safety]
            distance = {{Number(unit)}}
            range = {{Number(6 * unit)}}
            speed = {{Number(speed)}}
            bounds.x = [{{Number(-unit * halfWidth)}}, {{Number(unit * halfWidth)}}]
            bounds.y = [{{Number(-unit * halfDepth)}}, {{Number(unit * halfDepth)}}]

            [followers]
            count = {{Number(count)}}
            drift = {{(hasMass ? $"['vx', 'vy', '-{drag}*vx', '-{drag}*vy']" : "[0, 0]")}}
            input_matrix = [{{(hasMass ? "[0, 0], [0, 0], " : "")}}[1, 0], [0, 1]]
            input_limit = {{Number(limit)}}
            initial = {{Places()}}
            offset = {{Places()}}

            """;
    }
}
