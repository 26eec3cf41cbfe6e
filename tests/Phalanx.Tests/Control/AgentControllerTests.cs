using System.Reflection;
using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Control;

public class AgentControllerTests
{
    private static readonly AgentSetup Setup =
        new() { Id = 3, States = 1, InputLimit = [1e6], Period = 0.1, Neighbors = [new(0, 1), new(2, 3)] };
    private static readonly ControllerOptions Proportional = new() { Kind = ControllerKind.Linear, Gain = [[1]] };

    [Fact]
    public void NoTypeThatAControllerHoldsComesFromTheSimulation()
    {
        HashSet<Type> seen = [];
        Type[] all = typeof(AgentController).Assembly.GetTypes();
        void Visit(Type type)
        {
            foreach (Type part in type.GenericTypeArguments.Append(type.GetElementType()).OfType<Type>())
            {
                Visit(part);
            }

            if (type.Assembly == typeof(AgentController).Assembly && seen.Add(type))
            {
                var fields = type.GetFields(BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic);
                Array.ForEach([.. fields.Select(field => field.FieldType), .. all.Where(other => other.BaseType == type)], Visit);
            }
        }

        Visit(typeof(AgentController));
        Visit(typeof(Measurement));
        Assert.Contains(typeof(Phalanx.Learning.Guard), seen);
        Assert.DoesNotContain(seen, type => type.Namespace == typeof(Plant).Namespace);
    }

    [Fact]
    public void MessagesMayComeInAnyOrderAndStrangersAreRefused()
    {
        AgentController controller = new(Setup, Proportional);
        controller.Observe(new(0, [5], [1]) { Offset = [1] });
        Assert.Equal(
            -((1 * (4 - 1)) + (3 * (4 - 2))), controller.Step(Message(7, 0, 100), Message(2, 0, 2), null, Message(0, 0, 1))[0], 1e-6);
        Assert.Equal(1, controller.Report().RefusedMessages);
    }

    [Fact]
    public void ASilentNeighbourIsExtrapolatedAndThenLeftOut()
    {
        AgentController controller = new(Setup, Proportional with { Defense = new() { Timeout = 0.3 } });
        double Command(int step, AgentMessage? neighbor)
        {
            controller.Observe(new(step, [0], [1]));
            return controller.Step(Message(0, step, 1), neighbor)[0];
        }

        Assert.Equal(1 + (3 * 2), Command(0, Message(2, 0, 2, rate: 10)), 1e-6);
        Assert.Equal(1 + (3 * 3), Command(1, null), 1e-6);
        Assert.Equal(1 + (3 * 4), Command(2, Message(2, 2, double.NaN)), 1e-6);
        Assert.Equal(1 + (3 * 5), Command(3, Message(2, 0, 99)), 1e-6);
        Assert.Equal(4 * 1, Command(4, Message(2, 1000, 99)), 1e-6);
        Assert.Equal(1 + (3 * 7), Command(5, Message(2, 5, 7)), 1e-6);
    }

    [Theory]
    [InlineData(ControllerKind.Irl)]
    [InlineData(ControllerKind.Paper)]
    [InlineData(ControllerKind.Riccati)]
    [InlineData(ControllerKind.FixedTime)]
    public void NoInputGivesACommandThatIsNotFiniteOrAtTheLimit(ControllerKind kind)
    {
        double[] nasty = [double.NaN, double.PositiveInfinity, -1e308, 1e155, 1e-320, 0];
        for (int seed = 0; seed < 20; seed++)
        {
            SeededRandom random = new(seed, "nasty");
            double Draw() => random.Uniform() < 0.002 * seed ? nasty[(int)random.Uniform(0, nasty.Length)] : random.Normal();
            AgentController controller =
                new(Setup with { States = 2, InputLimit = [2] }, new() { Kind = kind, Cost = new() { Gamma = 5, Kappa1 = 1 } });
            for (int step = 0; step < 300; step++)
            {
                AgentMessage heard = new(2, 1) { Sender = 2 * (step % 2), Step = step, LeaderStep = step, HasRates = true };
                (heard.State[0], heard.Drift[1], heard.Correction[1], heard.Exposure[3], heard.Effort[0]) =
                    (Draw(), Draw(), Draw(), Draw(), Draw());
                controller.Observe(new(step, [Draw(), Draw()], [0, Draw()]));
                Assert.InRange(controller.Step(heard)[0], Math.BitIncrement(-2.0), Math.BitDecrement(2.0));
            }

            Assert.All(controller.Save().Weights, weight => Assert.True(double.IsFinite(weight)));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void NothingIsAllocatedAfterTheWarmStart(bool isLiedTo)
    {
        Attack[] lies = [.. Dozen.Lies(8, 1)["News of the leader off by 2"], new SensorAttack((_, _, _, _, x) => x[2] = 2) { Start = 9 }];
        RunResult result = Allocation.AssertNoneOnceWarm(isLiedTo ? PaperExample.Create() with { Attacks = lies } : PaperExample.Create());

        Assert.Contains(result.Agents, agent => agent.Accepted > 0);
    }

    [Fact]
    public void AResumedControllerCommandsWhatTheSavedOneWould()
    {
        Formation formation = KnownAnswers.F16;
        SavedController saved = Simulator.Run(formation).Controllers[0];
        AgentController resumed = AgentController.Resume(formation.SetupOf(1), saved);
        resumed.Observe(new(500, [0, 0, 1], [0, 0, 1]) { DisturbanceMatrix = [1, 0, 0] });
        Assert.Equal(-KnownAnswers.F16Gain[0][2], resumed.Step(new LeaderBeacon(3, 1, 0.005).Announce(500, [0, 0, 0]))[0], 1e-3);
        Assert.Equal(saved.Model!.A, resumed.Save().Model!.A);
    }

    [Fact]
    public void BadSettingsNameTheirKey()
    {
        static string Key(ControllerOptions options) => Assert.Throws<SettingException>(() => new AgentController(Setup, options)).Key;
        Assert.Equal("controller.gain", Key(new() { Kind = ControllerKind.Linear }));
        Assert.Equal("controller.gain", Key(new() { Gain = [[1, 2]] }));
        Assert.Equal("controller.kind", Key(new() { Kind = ControllerKind.FixedTime }));
        Assert.Equal("cost.R", Key(new() { Cost = new() { R = 0 } }));
        Assert.Equal("cost.state_cost", Key(new() { Cost = new() { StateCost = chi => Math.Pow(chi[0], 1.3) } }));
        Assert.Equal("cost.Q", Key(new() { Cost = new() { Q = -1 } }));
        Assert.Equal("critic.initial_weights", Key(new() { Critic = new() { InitialWeights = [1, 2] } }));
        Assert.Equal("learning.p", Key(new() { Learning = new() { P = 1.5 } }));
    }

    private static AgentMessage Message(int sender, long step, double state, double rate = 0)
    {
        AgentMessage message = new(1, 1) { Sender = sender, Step = step };
        (message.State[0], message.Drift[0]) = (state, rate);
        return message;
    }
}
