using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Agents;
using Phalanx.Mqtt.Protocol;
using Phalanx.Numerics;

namespace Phalanx.Mqtt.Tests.Support;

/// <summary>A leader, two carts in a chain and their agents, each with a clock of its own, in made-up time.</summary>
internal sealed class Field
{
    public const double Period = 0.05;
    public const int TicksPerStep = 10;

    public const string Text = """
        format = 1
        time = { duration = 30, step = 0.05 }
        model = { states = ["x", "v"], inputs = ["force"] }
        followers = { count = 2, input_matrix = [[0], [1]], input_limit = 10, offset = ["-2*i", 0] }
        graph = { kind = "chain", pinning = "i == 1" }
        cost = { Q = [10, 1], R = 0.5 }
        """;

    private const double Tick = Period / TicksPerStep;
    private readonly Queue<Packet> _wire = [];
    private readonly SeededRandom _random;
    private long _tick;

    public Field(int seed = 0, params string[] changes)
    {
        Scenario = ScenarioSource.FromText(Text).With([$"seed={seed}", .. changes]).LoadWithoutPlant();
        _random = new(seed, "field", 0);
        Robots = [new(), new() { X = -1 }, new() { X = -3 }];
        Start(new(1));
        Start(new(2));
    }

    public Scenario Scenario { get; }

    /// <summary>The leader, and then the carts.</summary>
    public Robot[] Robots { get; }

    public AgentSession[] Agents { get; } = new AgentSession[3];

    public List<string> Log { get; } = [];

    public double Now => _tick * Tick;

    public double Noise { get; init; }

    public bool SendsApplied { get; init; } = true;

    /// <summary>The ticks that a command takes to reach its robot.</summary>
    public int Latency { get; init; }

    public Func<double, double, double> Drift { get; init; } = (x, v) => -0.8 * v;

    public Func<double, (double X, double V)> Path { get; set; } = time => (0.5 * time, 0.5);

    /// <summary>Whether a packet reaches an agent.</summary>
    public Func<Packet, int, bool> Passes { get; set; } = (_, _) => true;

    /// <summary>What becomes of a packet on its way.</summary>
    public Func<Packet, Packet> Carries { get; init; } = packet => packet;

    /// <summary>Sees every packet.</summary>
    public Action<Packet> Tap { get; set; }

    /// <summary>The largest distance of a cart from its slot.</summary>
    public double Error => Math.Max(Math.Abs(Robots[1].X - Robots[0].X + 2), Math.Abs(Robots[2].X - Robots[0].X + 4));

    public void Start(AgentOptions options) =>
        Agents[options.Id] = new(Scenario, options, null, new(new(), Log.Add), Publish, line => Log.Add($"{options.Id}: {line}"));

    public Status StatusOf(int id) => Read(new(default, Agents[id].Describe(new(true, "a")).ToPayload()), Status.From);

    public void Publish(Packet packet) => _wire.Enqueue(Carries(packet));

    /// <summary>Makes a robot silent for a time, after which it counts from step 0.</summary>
    public void Reboot(int id, double seconds)
    {
        Robots[id].Boot = _tick + (long)Math.Round(seconds / Tick);
        Robots[id].Held = null;
    }

    /// <summary>Lets time pass, and returns the largest <see cref="Error"/> on the way.</summary>
    public double Run(double seconds)
    {
        double worst = 0;
        for (long end = _tick + (long)Math.Round(seconds / Tick); _tick < end; _tick++)
        {
            (Robots[0].X, Robots[0].V) = Path(Now);
            worst = Math.Max(worst, Error);
            Array.ForEach([1, 2, 0], Measure);
            Deliver();
            Array.ForEach(Robots[1..], Move);
        }

        return worst;
    }

    private static T Read<T>(Packet packet, Func<Fields, T> read)
        where T : class => Fields.Read(packet, new(new(), Assert.Fail), read);

    private void Measure(int id)
    {
        Robot robot = Robots[id];
        if (_tick >= robot.Boot && (_tick - robot.Boot) % TicksPerStep == 0)
        {
            double[] state = [robot.X + (Noise * _random.Normal()), robot.V + (Noise * _random.Normal())];
            Reading reading = new((_tick - robot.Boot) / TicksPerStep, state) { Applied = SendsApplied && id > 0 ? [robot.Applied] : null };
            robot.Applied = 0;
            Publish(new(new(id, Subject.Measurement), reading.ToPayload()));
        }
    }

    private void Deliver()
    {
        do
        {
            while (_wire.TryDequeue(out Packet packet))
            {
                Tap?.Invoke(packet);
                if (packet.Address.Subject == Subject.Command)
                {
                    Robots[packet.Address.Agent].Orders.Add(Read(packet, fields => Order.From(fields, 1)));
                    Robots[packet.Address.Agent].Coming.Enqueue((_tick + Latency, Robots[packet.Address.Agent].Orders[^1]));
                }

                for (int id = 1; id < Agents.Length; id++)
                {
                    if (Agents[id]?.Addresses.Append(Arming.Address).Contains(packet.Address) == true && Passes(packet, id))
                    {
                        Agents[id].Receive(packet, Now);
                    }
                }
            }

            Array.ForEach(Agents, agent => agent?.Poll(Now));
        }
        while (_wire.Count > 0);
    }

    private void Move(Robot robot)
    {
        long step = _tick >= robot.Boot ? (_tick - robot.Boot) / TicksPerStep : -1;
        while (robot.Coming.TryPeek(out (long At, Order Order) next) && next.At <= _tick)
        {
            robot.Coming.Dequeue();
            robot.Held = next.Order.Step <= step ? next.Order : robot.Held;
        }

        double force = robot.IsPowered && step < robot.Held?.Expires ? robot.Held.Command[0] : 0;
        double Acceleration(double x, double v) => force + robot.Push + Drift(x, v);
        double acceleration = Acceleration(robot.X + (Tick / 2 * robot.V), robot.V + (Tick / 2 * Acceleration(robot.X, robot.V)));
        robot.Applied += force / TicksPerStep;
        robot.X += Tick * (robot.V + (Tick * acceleration / 2));
        robot.V += Tick * acceleration;
    }

    internal sealed class Robot
    {
        public double X { get; set; }

        public double V { get; set; }

        /// <summary>The tick of its step 0.</summary>
        public long Boot { get; set; }

        public bool IsPowered { get; set; } = true;

        /// <summary>A force from outside.</summary>
        public double Push { get; set; }

        public double Applied { get; set; }

        public Order Held { get; set; }

        public List<Order> Orders { get; } = [];

        public Queue<(long At, Order Order)> Coming { get; } = [];
    }
}
