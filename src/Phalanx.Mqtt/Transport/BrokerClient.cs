using System.Net.Sockets;
using MQTTnet;
using MQTTnet.Channel;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Transport;

/// <summary>
/// A connection to a broker that is made again whenever it is lost. A refusal before the first success is a mistake in the
/// options, and ends the process; a later one may be a broker that is still starting, and is waited out.
/// </summary>
internal sealed class BrokerClient : ILink
{
    /// <summary>The broker is asked not to send a larger packet at all.</summary>
    private const uint LargestPacket = 4 << 20;
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(50), LongestPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan PingEvery = TimeSpan.FromSeconds(2), PingPatience = TimeSpan.FromSeconds(5);

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly CancellationTokenSource _closing = new();
    private readonly PromptSockets _sockets = new();
    private readonly TlsDialer? _tls;
    private readonly Endpoint _endpoint;
    private readonly Security _security;
    private readonly Inbox _inbox;
    private readonly Identity _identity;
    private readonly Action<string> _log;
    private readonly Outbox _outbox;
    private readonly MqttClientOptions _options;
    private volatile TaskCompletionSource<MqttClientDisconnectReason> _lost = new();
    private volatile bool _isSubscribed;
    private volatile bool _retains = true;
    private volatile uint _largestSent = uint.MaxValue;
    private volatile string? _refusal;
    private int _connections;
    private Task _staying = Task.CompletedTask;

    public BrokerClient(Endpoint endpoint, Security security, Topics topics, Inbox inbox, Identity identity, Action<string> log)
    {
        _endpoint = endpoint;
        _security = security;
        _inbox = inbox;
        _identity = identity;
        _log = log;
        _tls = security.UsesTls ? new(_sockets, endpoint.Host, security) : null;
        _options = OptionsFor(topics);
        _outbox = new(topics, inbox.Capacity, SendAsync);
        _client.ApplicationMessageReceivedAsync += received =>
        {
            MqttApplicationMessage message = received.ApplicationMessage;
            inbox.Deliver(message.Topic, message.Payload, message.Retain);
            return Task.CompletedTask;
        };
        _client.DisconnectedAsync += disconnected =>
        {
            if (disconnected.ClientWasConnected)
            {
                _lost.TrySetResult(disconnected.Reason);
            }

            return Task.CompletedTask;
        };
    }

    public int Connections => Volatile.Read(ref _connections);

    public string? Refusal => _refusal;

    public void Start()
    {
        if (_security is { Password: not null, UsesTls: false } && !_endpoint.IsLoopback)
        {
            _log("warning: without --tls the password crosses the network in the clear.");
        }

        _staying = Task.Run(async () =>
        {
            try
            {
                await StayConnectedAsync();
            }
            catch (Exception e)
            {
                _inbox.Fail(e);
            }
        });
    }

    public void Publish(Packet packet) => _outbox.Add(packet);

    public void Dispose()
    {
        _outbox.Close();
        _closing.Cancel();
        _staying.Wait(TimeSpan.FromSeconds(5));
        try
        {
            // A ping's answer shows that the broker has read all that went before it.
            using CancellationTokenSource patience = new(TimeSpan.FromSeconds(5));
            _client.PingAsync(patience.Token).GetAwaiter().GetResult();
            _client.DisconnectAsync(new MqttClientDisconnectOptions(), patience.Token).GetAwaiter().GetResult();
        }
        catch (Exception e) when (Outbox.IsNetworkFailure(e))
        {
            // There is no connection to close.
        }

        _client.Dispose();
        _sockets.Dispose();
        _closing.Dispose();
    }

    /// <summary>A broker drops a client that sends what it has said it cannot take.</summary>
    private Task SendAsync(MqttApplicationMessage message)
    {
        // The fixed header, the topic's length and an empty list of properties.
        long rest = 3 + System.Text.Encoding.UTF8.GetByteCount(message.Topic) + message.Payload.Length;
        long size = 2 + rest + (rest >= 1 << 7 ? 1 : 0) + (rest >= 1 << 14 ? 1 : 0) + (rest >= 1 << 21 ? 1 : 0);
        if (size > _largestSent && _refusal is null)
        {
            _refusal = FormattableString.Invariant(
                $"a message of {size} bytes on {message.Topic} was not sent: the broker's max_packet_size is {_largestSent}. Raise that.");
            _log($"warning: {_refusal}");
        }

        message.Retain &= _retains;
        return _isSubscribed && size <= _largestSent ? _client.PublishAsync(message, _closing.Token) : Task.CompletedTask;
    }

    private void StopRetaining()
    {
        if (_retains)
        {
            (_retains, _options.WillRetain) = (false, false);
            _log("warning: the broker has retain_available off. Only agents that are online hear a stop, and pass it on to later ones.");
        }
    }

    private MqttClientOptions OptionsFor(Topics topics)
    {
        MqttClientOptionsBuilder builder = new MqttClientOptionsBuilder()
            .WithTcpServer(_endpoint.Host, _endpoint.Port)
            .WithStreamProvider(_tls ?? (IMqttClientStreamProvider)_sockets)
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId($"phalanx-{Design.Digest(topics.Prefix)}-{_identity.Role}")
            .WithCleanStart()
            .WithKeepAlivePeriod(TimeSpan.FromSeconds(5))
            .WithTimeout(TimeSpan.FromSeconds(10))
            .WithMaximumPacketSize(LargestPacket)
            .WithoutPacketFragmentation();
        if (_security.Username is not null)
        {
            builder.WithCredentials(_security.Username, _security.Password);
        }

        if (_identity.Will is { } will)
        {
            builder.WithWillTopic(topics.Of(will.Address)).WithWillPayload(will.Payload).WithWillRetain();
        }

        return builder.Build();
    }

    private async Task StayConnectedAsync()
    {
        bool hasConnected = false;
        string? lastProblem = null;
        for (TimeSpan pause = FirstPause; ; pause = 2 * pause < LongestPause ? 2 * pause : LongestPause)
        {
            if (await ConnectAsync() is not (string problem, bool isRefusal))
            {
                _log($"{(hasConnected ? "reconnected" : "connected")} to the broker at {_endpoint}.");
                hasConnected = true;
                lastProblem = null;
                Interlocked.Increment(ref _connections);
                double since = WallClock.Now;
                if (await WatchAsync() == MqttClientDisconnectReason.SessionTakenOver)
                {
                    throw new IOException($"another process has joined as {_identity.Role} of this team, so this one stops.");
                }

                // A connection that did not last counts as a failure, or two rivals would throw each other out at full speed.
                _isSubscribed = false;
                pause = WallClock.Now - since > 2 * LongestPause.TotalSeconds ? FirstPause : pause;
                _log($"lost the broker at {_endpoint}; reconnecting. If this recurs, see that no other process is {_identity.Role}.");
            }
            else if (isRefusal && !hasConnected)
            {
                throw new InputException(new Place("--broker"), $"cannot use the broker at {_endpoint}: {problem}.");
            }
            else if (problem != lastProblem)
            {
                lastProblem = problem;
                _log($"waiting for the broker at {_endpoint}: {problem}.");
            }

            await Task.Delay(pause, _closing.Token);
        }
    }

    /// <summary>Waits until the connection is lost. MQTTnet pings only while nothing is sent, which for us is never.</summary>
    private async Task<MqttClientDisconnectReason> WatchAsync()
    {
        Task<MqttClientDisconnectReason> lost = _lost.Task;
        while (await Task.WhenAny(lost, Task.Delay(PingEvery, _closing.Token)) != lost)
        {
            _closing.Token.ThrowIfCancellationRequested();
            try
            {
                await _client.PingAsync(_closing.Token).WaitAsync(PingPatience, _closing.Token);
            }
            catch (Exception e) when (e is TimeoutException || Outbox.IsNetworkFailure(e))
            {
                _closing.Token.ThrowIfCancellationRequested();
                _sockets.Cut();
            }
        }

        return await lost;
    }

    /// <summary>Null on success.</summary>
    private async Task<(string Problem, bool IsRefusal)?> ConnectAsync()
    {
        try
        {
            using var attempt = CancellationTokenSource.CreateLinkedTokenSource(_closing.Token);
            attempt.CancelAfter(2 * _options.Timeout);
            if (_client.IsConnected)
            {
                await _client.DisconnectAsync(new MqttClientDisconnectOptions(), attempt.Token);
            }

            _lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
            MqttClientConnectResult answer = await _client.ConnectAsync(_options, attempt.Token);
            if (answer.ResultCode == MqttClientConnectResultCode.RetainNotSupported && _retains)
            {
                StopRetaining();
                return await ConnectAsync();
            }

            if (answer.ResultCode != MqttClientConnectResultCode.Success)
            {
                return Explain(answer.ResultCode);
            }

            _largestSent = answer.MaximumPacketSize is > 0 and var largest ? largest : uint.MaxValue;
            if (!answer.RetainAvailable)
            {
                StopRetaining();
            }

            string? denied = await SubscribeAsync(attempt.Token);
            _isSubscribed = denied is null;
            return denied is null ? null : ($"it does not allow a subscription to {denied}", true);
        }
        catch (Exception e) when (Outbox.IsNetworkFailure(e))
        {
            _closing.Token.ThrowIfCancellationRequested();
            return _tls?.ExplainFailure() is { } fault ? (fault, true) : (Explain(e), false);
        }
    }

    /// <summary>Returns a filter that is needed and was denied, or null.</summary>
    private async Task<string?> SubscribeAsync(CancellationToken cancellation)
    {
        if (_identity.Filters.Count == 0)
        {
            return null;
        }

        MqttClientSubscribeOptions filters = new();
        filters.TopicFilters.AddRange(_identity.Filters.Select(topic => new MqttTopicFilter { Topic = topic }));
        string[] denied = [.. (await _client.SubscribeAsync(filters, cancellation)).Items
            .Where(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2).Select(item => item.TopicFilter.Topic)];
        if (denied.Contains(_identity.Optional))
        {
            _log($"warning: the broker does not allow a subscription to {_identity.Optional}, so the agent stays disarmed.");
        }

        return denied.FirstOrDefault(filter => filter != _identity.Optional);
    }

    private string Explain(Exception failure) =>
        failure.GetBaseException() is SocketException socket && socket.SocketErrorCode
            is not (SocketError.ConnectionReset or SocketError.ConnectionAborted or SocketError.NotConnected or SocketError.Shutdown)
            ? socket.Message.TrimEnd('.')
            : $"there was no MQTT answer. It may expect {(_security.UsesTls ? "no TLS, or a client's --certificate" : "--tls")}";

    private static (string, bool) Explain(MqttClientConnectResultCode answer) => answer switch
    {
        MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized =>
            ($"it refused the user name or password. Give --username, and --password-file or {Security.PasswordVariable}", true),
        MqttClientConnectResultCode.UnsupportedProtocolVersion => ("it does not speak MQTT 5", true),
        _ => ($"it answered {answer}", false),
    };
}
