using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>
/// Posts a notice, signed as the Standard Webhooks specification says. A site's administrator chooses the URL, so it
/// reaches into the clinic's own network only where the operator allows.
/// </summary>
internal sealed class WebhookSender : IDisposable
{
    private const string SecretPrefix = "whsec_";

    // IANA's special-purpose blocks that are not on the internet, and the tunnels that could lead into them.
    private static readonly IPNetwork[] Inside = Array.ConvertAll(
        [
            "0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12",
            "192.0.0.0/24", "192.168.0.0/16", "198.18.0.0/15", "224.0.0.0/3", "::/3", "2001::/32", "2002::/16",
            "4000::/2", "8000::/1",
        ],
        IPNetwork.Parse);

    private readonly ClinicOptions _options;
    private readonly HttpClient _client;

    public WebhookSender(ClinicOptions options) => (_options, _client) = (options, new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = false,
        ActivityHeadersPropagator = null,
        PooledConnectionLifetime = TimeSpan.FromMinutes(1),
        ConnectCallback = ConnectAsync,
    }));

    public static string NewSecret() => SecretPrefix + Convert.ToBase64String(RandomNumberGenerator.GetBytes(32));

    public static bool MayReach(IPAddress address, IEnumerable<IPNetwork> allowed)
    {
        var plain = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
        return !Inside.Any(network => network.Contains(plain)) || allowed.Any(network => network.Contains(plain));
    }

    public async Task SendAsync(string url, string secret, Notice notice, CancellationToken cancellation)
    {
        var (id, time, body) = ($"{notice.Id:N}", $"{_options.Clock.GetUtcNow().ToUnixTimeSeconds()}", notice.ToJson());
        byte[] signed = [.. Encoding.ASCII.GetBytes($"{id}.{time}."), .. body];
        var signature = HMACSHA256.HashData(Convert.FromBase64String(secret[SecretPrefix.Length..]), signed);
        using var request = new HttpRequestMessage(HttpMethod.Post, url)
        {
            Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } },
            Headers =
            {
                { "User-Agent", "EdgeEcg" },
                { "webhook-id", id },
                { "webhook-timestamp", time },
                { "webhook-signature", $"v1,{Convert.ToBase64String(signature)}" },
            },
        };
        using var response = await _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (!response.IsSuccessStatusCode)
        {
            throw new ClinicException($"It answered with HTTP {(int)response.StatusCode}.");
        }
    }

    public void Dispose() => _client.Dispose();

    /// <summary>The addresses that are checked are the ones that are called, whatever DNS says later.</summary>
    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext target, CancellationToken cancellation)
    {
        var found = await Dns.GetHostAddressesAsync(target.DnsEndPoint.Host, cancellation);
        if (Array.FindAll(found, address => MayReach(address, _options.WebhookNetworks)) is not [_, ..] open)
        {
            throw new ClinicException(
                $"Its address is a private one, which the operator must allow in {ClinicEnvironment.WebhookNetworks}.");
        }

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(open, target.DnsEndPoint.Port, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
