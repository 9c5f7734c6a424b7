using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Monitor.Doctor;

/// <summary>
/// Checks that the clinic answers, that its certificate holds and that it knows the token, with two requests that
/// change nothing there.
/// </summary>
internal sealed class ClinicChecks(MonitorSettings settings)
{
    private const string Clinic = "clinic", Certificate = "certificate", Token = "token";
    private const int RenewalDays = 14;
    private const string Enrol = "Get a new code from the clinic, and run edge-ecg enrol. A token in the settings or "
        + "in EDGE_ECG_TOKEN wins over that, so correct or remove it.";

    private Check? _certificate;

    /// <summary>Trusted instead of the system's authorities.</summary>
    public X509Certificate2? Authority { get; init; }

    /// <returns>The checks, and how far this device's clock is ahead of the clinic's.</returns>
    public async Task<(Check[] Checks, TimeSpan? ClockAhead)> RunAsync(CancellationToken stop)
    {
        if (settings.Server is not { } server)
        {
            return (Alone(Check.Warn(
                Clinic,
                "No clinic is set, so flagged records stay on this device.",
                "Run edge-ecg enrol with the clinic's address and code, or set server and token.")), null);
        }

        using var client = Connect(server);
        TimeSpan? ahead = null;
        try
        {
            using var health = await GetAsync(client, server.Route("healthz"), token: null, stop);
            if (health.StatusCode != HttpStatusCode.OK)
            {
                return (Alone(Unhealthy(server, (int)health.StatusCode)), null);
            }

            ahead = DateTimeOffset.UtcNow - health.Headers.Date;
            var token = await CheckTokenAsync(client, server, stop);
            var certificate = _certificate ?? Check.Skip(Certificate, "Plain HTTP on loopback has none.");
            return ([Check.Pass(Clinic, $"{server} is ready."), certificate, token], ahead);
        }
        catch (Exception fault) when (fault is HttpRequestException
            || (fault is OperationCanceledException && !stop.IsCancellationRequested))
        {
            var cause = fault is HttpRequestException ? fault.GetBaseException().Message : "no answer came in time";
            return (Alone(_certificate is { Status: CheckStatus.Fail }
                ? Check.Pass(Clinic, $"{server} takes connections.")
                : Check.Fail(
                    Clinic,
                    $"{server} cannot be reached ({Plain(cause)}).",
                    "Check the address, this device's network, and that the clinic is running.")), ahead);
        }
    }

    private static Check Unhealthy(ServerAddress server, int status) => status >= 500
        ? Check.Fail(Clinic, $"{server} is not ready (HTTP {status}).", "Ask the clinic to look at its server's log.")
        : Check.Fail(
            Clinic,
            $"{server} is no clinic (HTTP {status}).",
            "Check the address, and that the network has no sign-in page in the way.");

    private static string Plain(string text) =>
        string.Concat(text.Take(200).Select(letter => char.IsControl(letter) ? ' ' : letter)).TrimEnd('.');

    private static Check Judge(X509Certificate? presented, X509Chain? chain, SslPolicyErrors errors)
    {
        if (presented is not X509Certificate2 certificate)
        {
            return Check.Fail(Certificate, "The clinic shows none.", "Give the clinic's server a certificate.");
        }

        var (from, until) = (certificate.NotBefore.ToUniversalTime(), certificate.NotAfter.ToUniversalTime());
        var valid = $"It is valid from {from:yyyy-MM-dd} to {until:yyyy-MM-dd}";
        var outOfDate = chain?.ChainStatus.Any(one => one.Status.HasFlag(X509ChainStatusFlags.NotTimeValid)) ?? false;
        return errors switch
        {
            SslPolicyErrors.None when until < DateTime.UtcNow.AddDays(RenewalDays) =>
                Check.Warn(Certificate, $"{valid}, which is soon.", "Ask the clinic to renew it."),
            SslPolicyErrors.None => Check.Pass(Certificate, $"{valid}, and is trusted."),
            _ when outOfDate => Check.Fail(
                Certificate,
                $"{valid}, and by this device's clock it or its issuer is out of date.",
                "Set the clock if it is wrong. Otherwise ask the clinic to renew the certificate."),
            SslPolicyErrors.RemoteCertificateNameMismatch => Check.Fail(
                Certificate,
                $"It is made out to {Plain(certificate.GetNameInfo(X509NameType.DnsName, forIssuer: false))}.",
                "Use that name in server, or ask the clinic for a certificate with this one."),
            _ => Check.Fail(
                Certificate,
                $"Its issuer, {Plain(certificate.Issuer)}, is not trusted here.",
                "The clinic must send its whole chain. If it has its own authority, put that one's certificate in "
                + "/usr/local/share/ca-certificates and run sudo update-ca-certificates."),
        };
    }

    private Check[] Alone(Check clinic)
    {
        const string Why = "It needs a clinic that answers securely.";
        return [clinic, _certificate ?? Check.Skip(Certificate, Why), Check.Skip(Token, Why)];
    }

    private HttpClient Connect(ServerAddress server)
    {
        var handler = server.Handler();
        if (Authority is not null && handler.SslOptions.CertificateChainPolicy is { } policy)
        {
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.Add(Authority);
        }

        handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
        {
            _certificate = Judge(certificate, chain, errors);
            return errors == SslPolicyErrors.None;
        };
        return new HttpClient(handler) { Timeout = 2 * settings.UploadTimeout };
    }

    // A device may not list records, so the clinic forbids a token that it knows, and challenges any other.
    private async Task<Check> CheckTokenAsync(HttpClient client, ServerAddress server, CancellationToken stop)
    {
        if (settings.Token is null)
        {
            return Check.Fail(Token, "This device has none.", Enrol);
        }

        using var answer = await GetAsync(client, server.Route("api/v1/records"), settings.Token, stop);
        return answer.StatusCode switch
        {
            HttpStatusCode.Forbidden => Check.Pass(Token, "The clinic knows this device."),
            HttpStatusCode.Unauthorized => Check.Fail(Token, "The clinic does not know it, or has revoked it.", Enrol),
            HttpStatusCode.OK => Check.Fail(Token, "It may read records, so it is no device's token.", Enrol),
            var other => Check.Fail(
                Token, $"The clinic did not say (HTTP {(int)other}).", "Check the address, and try again later."),
        };
    }

    private static async Task<HttpResponseMessage> GetAsync(
        HttpClient client, Uri route, DeviceToken? token, CancellationToken stop)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, route);
        request.Headers.Authorization = token is null ? null : new("Bearer", token.Secret);
        return await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stop);
    }
}
