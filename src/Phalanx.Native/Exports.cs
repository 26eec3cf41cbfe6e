using System.Runtime.InteropServices;
using Phalanx.Control;
using Phalanx.Identification;
using static Phalanx.Native.Arguments;

namespace Phalanx.Native;

/// <summary>
/// The functions of phalanx.h, which documents them. Each catches for itself, since a lambda would allocate on every step.
/// </summary>
internal static unsafe class Exports
{
    private const int Frozen = 0, Resume = 1;

    [UnmanagedCallersOnly(EntryPoint = "phalanx_error")]
    public static byte* Error() => Failure.Message;

    [UnmanagedCallersOnly(EntryPoint = "phalanx_create")]
    public static Status Create(byte* json, nint drift, void* user, nint* controller)
    {
        try
        {
            Target(controller, "controller") = 0;
            Settings settings = new(Text(json, "settings"), Wrap(drift, user));
            *controller = Handles.Add(new Session(settings, new(settings.Setup, settings.Options)));
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_load")]
    public static Status Load(byte* json, byte* saved, int mode, nint drift, void* user, nint* controller)
    {
        try
        {
            Target(controller, "controller") = 0;
            Settings settings = new(Text(json, "settings"), Wrap(drift, user));
            SavedController policy = settings.Pick(Text(saved, "saved"));
            *controller = Handles.Add(new Session(settings, mode switch
            {
                Frozen => AgentController.Frozen(settings.Setup, policy, settings.Options),
                Resume => AgentController.Resume(settings.Setup, policy, settings.Options),
                _ => throw new ArgumentException("mode must be PHALANX_FROZEN or PHALANX_RESUME."),
            }));
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_free")]
    public static void Free(nint controller) => Handles.Remove<Session>(controller);

    [UnmanagedCallersOnly(EntryPoint = "phalanx_sizes")]
    public static Status Sizes(nint controller, nuint* states, nuint* inputs, nuint* messageSize)
    {
        try
        {
            Session session = SessionOf(controller);
            WriteIfWanted(states, session.Setup.States);
            WriteIfWanted(inputs, session.Setup.Inputs);
            WriteIfWanted(messageSize, session.MessageSize);
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_observe")]
    public static Status Observe(nint controller, NativeMeasurement* measurement, byte* message, nuint size)
    {
        try
        {
            Session session = SessionOf(controller);
            Span<byte> bytes = Exactly(message, size, session.MessageSize, "message");
            session.Controller.Observe(Target(measurement, "measurement").For(session.Setup)).WriteTo(bytes);
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_hear")]
    public static Status Hear(nint controller, byte* message, nuint size)
    {
        try
        {
            SessionOf(controller).Hear(Any(message, size, "message"));
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_sense")]
    public static Status Sense(nint controller, NativeBody* bodies, nuint count)
    {
        try
        {
            Session session = SessionOf(controller);
            foreach (NativeBody body in Any(bodies, count, "bodies"))
            {
                session.Controller.Sense(body.Body);
            }

            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_step")]
    public static Status Step(nint controller, double* command, nuint inputs)
    {
        try
        {
            Session session = SessionOf(controller);
            session.Step(Exactly(command, inputs, session.Setup.Inputs, "command"));
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_safety")]
    public static Status Safety(nint controller, int* state)
    {
        try
        {
            Target(state, "state") = (int)SessionOf(controller).Controller.SafetyState;
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_estimate")]
    public static Status Estimate(nint controller, double* state, nuint states)
    {
        try
        {
            Session session = SessionOf(controller);
            session.Controller.Estimate.CopyTo(Exactly(state, states, session.Setup.States, "state"));
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_alarm")]
    public static Status Alarm(nint controller, int* isOn, double* attack, nuint inputs)
    {
        try
        {
            Session session = SessionOf(controller);
            Span<double> estimate = Exactly(attack, inputs, session.Setup.Inputs, "attack");
            Target(isOn, "is_on") = session.Controller.IsAlarmed ? 1 : 0;
            session.Controller.AttackEstimate.CopyTo(estimate);
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_report")]
    public static Status Report(nint controller, nint* json)
    {
        try
        {
            Target(json, "json") = (nint)SessionOf(controller).Report().Start;
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_save")]
    public static Status Save(nint controller, nint* json)
    {
        try
        {
            Target(json, "json") = (nint)SessionOf(controller).Save().Start;
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_leader_create")]
    public static Status CreateLeader(nuint states, nuint inputs, double period, nint* leader, nuint* messageSize)
    {
        try
        {
            Target(leader, "leader") = 0;
            int n = int.CreateSaturating(states), m = int.CreateSaturating(inputs);
            Beacon beacon = new(new(n, m, period), n, new AgentMessage(n, m).ByteCount());
            WriteIfWanted(messageSize, beacon.MessageSize);
            *leader = Handles.Add(beacon);
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_leader_announce")]
    public static Status Announce(nint leader, long step, double* state, nuint states, byte* message, nuint size)
    {
        try
        {
            Beacon beacon = Handles.Get<Beacon>(leader, "leader");
            Span<byte> bytes = Exactly(message, size, beacon.MessageSize, "message");
            beacon.Leader.Announce(Arguments.Step(step), Exactly(state, states, beacon.States, "state")).WriteTo(bytes);
            return Status.Ok;
        }
        catch (Exception e)
        {
            return Failure.Of(e);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "phalanx_leader_free")]
    public static void FreeLeader(nint leader) => Handles.Remove<Beacon>(leader);

    private static Session SessionOf(nint controller) => Handles.Get<Session>(controller, "controller");

    private static KnownDrift? Wrap(nint function, void* user) => function == 0 ? null : (time, state, drift) =>
    {
        fixed (double* x = state, f = drift)
        {
            ((delegate* unmanaged<void*, double, double*, double*, void>)function)(user, time, x, f);
        }
    };

    private sealed record Beacon(LeaderBeacon Leader, int States, int MessageSize);
}
