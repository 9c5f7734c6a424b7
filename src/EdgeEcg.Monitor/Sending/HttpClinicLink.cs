using System.Net;
using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Sending;

/// <summary>Speaks to the clinic's API with the device's token.</summary>
internal sealed class HttpClinicLink : IClinicLink, IDisposable
{
    private const int MostQuotedCharacters = 200;

    // About what GPRS carries upward.
    private const double SlowestBytesPerSecond = 2500;

    // An urgent record may be waiting for the answer.
    private static readonly TimeSpan TimeAnswerLimit = TimeSpan.FromSeconds(3);

    private readonly X509ChainPolicy _chainPolicy;
    private readonly HttpClient _client;
    private readonly ServerAddress _server;
    private readonly DeviceToken? _token;
    private readonly TimeSpan _timeout;
    private readonly TimeProvider _time;
    private volatile bool _checksByOwnClock;

    /// <param name="timeout">How long to wait for a connection, and then again for the answer.</param>
    public HttpClinicLink(ServerAddress server, DeviceToken? token, TimeSpan timeout, TimeProvider time)
    {
        (_server, _token, _timeout, _time) = (server, token, timeout, time);
        var handler = server.Handler();
        _chainPolicy = handler.SslOptions.CertificateChainPolicy!;
        _chainPolicy.VerificationTimeIgnored = false;
        handler.ConnectTimeout = timeout;
        handler.PooledConnectionLifetime = TimeSpan.FromMinutes(10);

        // Longer than between two status messages, since a handshake costs more data than they do.
        handler.PooledConnectionIdleTimeout = TimeSpan.FromMinutes(4);
        _client = new HttpClient(handler)
        {
            Timeout = Timeout.InfiniteTimeSpan,
            MaxResponseContentBufferSize = 2 * StatusJson.MostBytes,
        };
    }

    /// <summary>Learns the time from the clinic, and lends it to the check of a certificate.</summary>
    public DeviceClock? Clock { get; init; }

    /// <summary>Hears what came of each request that says something of the link.</summary>
    public Action<Delivery> OnOutcome { get; init; } = _ => { };

    public async Task<Delivery> UploadAsync(string id, byte[] record, CancellationToken cancellation) => Told(
        await SendAsync(
            new(HttpMethod.Post, "api/v1/records", record, FlaggedRecordCodec.MediaType, _timeout),
            (response, answer, _) => Failure(response, answer) ?? (
                Field(answer, "id") == id
                && Field(answer, "sha256") == Convert.ToHexStringLower(SHA256.HashData(record))
                    ? new(DeliveryOutcome.Acknowledged)
                    : new(DeliveryOutcome.Faulted, $"{_server} answered, but did not acknowledge the record")),
            cancellation));

    public async Task<Delivery> ReportAsync(DeviceStatus status, CancellationToken cancellation)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(status, StatusJson.Default.DeviceStatus);
        return Told(await SendAsync(
            new(HttpMethod.Post, "api/v1/status", json, "application/json", _timeout),
            (response, answer, took) => Failure(response, answer) ?? Replied(answer, took),
            cancellation));
    }

    public async Task<Delivery> AskTimeAsync(CancellationToken cancellation)
    {
        var delivery = await SendAsync(
            new(HttpMethod.Get, "healthz", [], null, _timeout < TimeAnswerLimit ? _timeout : TimeAnswerLimit),
            (response, _, took) =>
            {
                if (response.Headers.Date is { } date)
                {
                    Clock?.Learn(TimeSource.Clinic, date, took);
                }

                return RetryAfter(response) is { } wait
                    ? new(DeliveryOutcome.Busy, $"{_server} is busy (HTTP {(int)response.StatusCode})", wait)
                    : new(DeliveryOutcome.Acknowledged);
            },
            cancellation);
        return delivery.Outcome == DeliveryOutcome.Acknowledged ? delivery : Told(delivery);
    }

    public void Dispose() => _client.Dispose();

    private Delivery Told(Delivery delivery)
    {
        OnOutcome(delivery);
        return delivery;
    }

    private async Task<Delivery> SendAsync(Call call, Judge judge, CancellationToken cancellation, bool isRetry = false)
    {
        if (_token is null)
        {
            return new(DeliveryOutcome.Blocked, "this device has no token; enrol it, or put one in EDGE_ECG_TOKEN")
            {
                Link = LinkState.Refused,
            };
        }

        // A loopback link is never slow, so a silent server there is given up sooner.
        var limit = call.Limit
            + TimeSpan.FromSeconds(_server.IsLoopback ? 0 : call.Body.Length / SlowestBytesPerSecond);
        using var deadline = new CancellationTokenSource(Timeout.InfiniteTimeSpan, _time);
        using var request = new HttpRequestMessage(call.Method, _server.Route(call.Route))
        {
            Headers = { Authorization = call.Method == HttpMethod.Get ? null : new("Bearer", _token.Secret) },
            // The limit runs once there is a connection: a server that was never reached has not failed to answer.
            Content = new Body(call.Body, onSending: () => deadline.CancelAfter(limit))
            {
                Headers = { ContentType = call.MediaType is null ? null : new MediaTypeHeaderValue(call.MediaType) },
            },
        };
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        var (byOwnClock, began) = (_checksByOwnClock, _time.GetTimestamp());
        _chainPolicy.VerificationTime = (byOwnClock ? Clock!.Now : _time.GetUtcNow()).LocalDateTime;
        try
        {
            using var response = await _client.SendAsync(request, either.Token);
            var answer = await response.Content.ReadAsByteArrayAsync(either.Token);
            return judge(response, answer, _time.GetElapsedTime(began));
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return deadline.IsCancellationRequested
                ? new(DeliveryOutcome.TimedOut, $"{_server} did not answer within {limit.TotalSeconds:0} s")
                : new(DeliveryOutcome.Blocked, $"{_server} cannot be reached (no connection was made in time)");
        }
        catch (HttpRequestException fault) when (!isRetry && IsOutOfDate(fault) && Clock is not null)
        {
            // The wall clock may be in 1970 while the device knows better, or the other way round.
            _checksByOwnClock = !byOwnClock;
            return await SendAsync(call, judge, cancellation, isRetry: true);
        }
        catch (HttpRequestException fault)
        {
            return Broken(fault);
        }
    }

    private static bool IsOutOfDate(HttpRequestException fault) => fault.InnerException is AuthenticationException inner
        && inner.Message.Contains(nameof(X509ChainStatusFlags.NotTimeValid), StringComparison.Ordinal);

    private Delivery Broken(HttpRequestException fault)
    {
        var cause = Quote(fault.GetBaseException().Message);
        return fault.HttpRequestError switch
        {
            // A handshake that the link cut is no fault of the certificate.
            HttpRequestError.SecureConnectionError when fault.InnerException is AuthenticationException => new(
                DeliveryOutcome.Blocked,
                IsOutOfDate(fault)
                    ? $"no secure connection to {_server}: its certificate has expired, or this device's clock is "
                        + $"wrong; that says {_time.GetUtcNow():yyyy-MM-dd} ({cause})"
                    : $"no secure connection to {_server}; check its certificate ({cause})")
            {
                Link = LinkState.BadCertificate,
            },
            HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError
                or HttpRequestError.ProxyTunnelError or HttpRequestError.SecureConnectionError =>
                new(DeliveryOutcome.Blocked, $"{_server} cannot be reached ({cause})"),
            _ => new(DeliveryOutcome.Interrupted, $"the connection to {_server} broke ({cause})"),
        };
    }

    private Delivery Replied(byte[] answer, TimeSpan took)
    {
        try
        {
            if (JsonSerializer.Deserialize(answer, StatusJson.Default.StatusReply) is { } reply
                && reply.Limits.Values.All(double.IsFinite)
                && reply.Requests.Concat<object>(reply.Messages).All(item => item is not null))
            {
                Clock?.Learn(TimeSource.Clinic, reply.ServerTime, took);
                return new(DeliveryOutcome.Acknowledged) { Reply = reply };
            }
        }
        catch (JsonException)
        {
            // The parser's words might quote a message for the patient, so they are not passed on.
        }

        return new(DeliveryOutcome.Faulted, $"{_server} answered, but not as a clinic does");
    }

    // The server's own date is the better zero: this device's clock may be years off.
    private TimeSpan? RetryAfter(HttpResponseMessage response) => response.Headers.RetryAfter is { } asked
        ? asked.Delta ?? asked.Date - (response.Headers.Date ?? _time.GetUtcNow())
        : null;

    /// <summary>Null for an answer that says all is well.</summary>
    private Delivery? Failure(HttpResponseMessage response, byte[] answer)
    {
        var (status, wait) = ((int)response.StatusCode, RetryAfter(response));
        var failed = $"{_server} failed (HTTP {status})";
        return response.StatusCode switch
        {
            HttpStatusCode.OK or HttpStatusCode.Created => null,
            HttpStatusCode.BadRequest or HttpStatusCode.Conflict or HttpStatusCode.RequestEntityTooLarge
                or HttpStatusCode.UnsupportedMediaType or HttpStatusCode.UnprocessableContent => new(
                DeliveryOutcome.Refused,
                $"HTTP {status}: {Quote(Field(answer, "detail") ?? Field(answer, "title") ?? "no reason given")}"),
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden =>
                new(DeliveryOutcome.Blocked, $"{_server} does not accept this device's token (HTTP {status})", wait)
                {
                    Link = LinkState.Refused,
                },
            HttpStatusCode.RequestTimeout => new(DeliveryOutcome.Interrupted, $"{_server} gave up on the upload", wait),
            HttpStatusCode.TooManyRequests or HttpStatusCode.ServiceUnavailable =>
                new(DeliveryOutcome.Busy, $"{_server} is busy (HTTP {status})", wait),
            >= HttpStatusCode.InternalServerError =>
                new(wait is null ? DeliveryOutcome.Faulted : DeliveryOutcome.Busy, failed, wait),
            _ => new(DeliveryOutcome.Blocked, $"{_server} is no clinic (HTTP {status}); check the address", wait),
        };
    }

    private static string? Field(byte[] answer, string name)
    {
        try
        {
            using var json = JsonDocument.Parse(answer);
            return json.RootElement.TryGetProperty(name, out var value) ? value.GetString() : null;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>A server's words, made fit for a log: short, on one line, and without the token.</summary>
    private string Quote(string text) => string.Concat(text.Replace(_token!.Secret, _token.ToString())
        .Take(MostQuotedCharacters).Select(c => char.IsControl(c) ? ' ' : c)).TrimEnd('.', ' ');

    private delegate Delivery Judge(HttpResponseMessage response, byte[] answer, TimeSpan took);

    /// <param name="Limit">The wait for the answer, before the time that the body takes on a slow link.</param>
    private sealed record Call(HttpMethod Method, string Route, byte[] Body, string? MediaType, TimeSpan Limit);

    private sealed class Body(byte[] bytes, Action onSending) : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            SerializeToStreamAsync(stream, context, CancellationToken.None);

        protected override Task SerializeToStreamAsync(
            Stream stream, TransportContext? context, CancellationToken cancellationToken)
        {
            onSending();
            return stream.WriteAsync(bytes, cancellationToken).AsTask();
        }

        protected override bool TryComputeLength(out long length)
        {
            length = bytes.Length;
            return true;
        }
    }
}
