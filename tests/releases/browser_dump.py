"""Copies what a browser keeps for the page to JSON and back, whatever its layout."""

import json

_DUMP = """async () => {
    const result = (request) => new Promise((done, fail) => {
        request.onsuccess = () => done(request.result);
        request.onerror = () => fail(request.error);
    });
    const base64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    const encode = (value) => {
        if (value === undefined) return { $undefined: true };
        if (value === null || typeof value !== "object") return value;
        if (value instanceof Uint8Array) return { $bytes: base64(value) };
        if (value instanceof ArrayBuffer) return { $buffer: base64(new Uint8Array(value)) };
        if (Array.isArray(value)) return value.map(encode);
        if (value.constructor !== Object) throw new Error(`Cannot dump a ${value.constructor.name}`);
        return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, encode(each)]));
    };
    const databases = [];
    for (const { name, version } of await indexedDB.databases()) {
        const db = await result(indexedDB.open(name));
        const stores = [];
        for (const storeName of db.objectStoreNames) {
            const store = db.transaction(storeName).objectStore(storeName);
            const indexes = [...store.indexNames].map((each) => store.index(each))
                .map(({ name, keyPath, unique, multiEntry }) => ({ name, keyPath, unique, multiEntry }));
            const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()].map(result));
            const records = encode(keys.map((key, at) => [key, values[at]]));
            const { keyPath, autoIncrement } = store;
            stores.push({ name: storeName, keyPath, autoIncrement, indexes, records });
        }
        db.close();
        databases.push({ name, version, stores });
    }
    return JSON.stringify({ localStorage: { ...localStorage }, databases });
}"""

_LOAD = """async (json) => {
    const bytes = (text) => Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
    const decode = (value) => {
        if (value === null || typeof value !== "object") return value;
        if (Array.isArray(value)) return value.map(decode);
        if ("$undefined" in value) return undefined;
        if ("$bytes" in value) return bytes(value.$bytes);
        if ("$buffer" in value) return bytes(value.$buffer).buffer;
        return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, decode(each)]));
    };
    const dump = JSON.parse(json);
    Object.assign(localStorage, dump.localStorage);
    for (const { name, version, stores } of dump.databases) {
        const request = indexedDB.open(name, version);
        request.onupgradeneeded = () => {
            for (const { name, indexes, records, ...options } of stores) {
                const store = request.result.createObjectStore(name, options);
                for (const index of indexes) store.createIndex(index.name, index.keyPath, index);
                for (const [key, value] of decode(records))
                    store.put(value, options.keyPath === null ? key : undefined);
            }
        };
        await new Promise((done, fail) => {
            request.onsuccess = done;
            request.onerror = () => fail(request.error);
        });
        request.result.close();
    }
}"""


def dump(tab):
    """Without sessionStorage, which ends with the tab."""
    kept = ("name", "value", "domain", "path", "secure", "httpOnly", "sameSite")  # No expiry date.
    cookies = [{key: cookie[key] for key in kept} for cookie in tab.device.context.cookies()]
    return json.loads(tab.page.evaluate(_DUMP)) | {"cookies": cookies}


def load(device, dumped):
    """Returns a tab that has not opened the page yet."""
    device.context.add_cookies(dumped["cookies"])
    tab = device.blank_tab()
    tab.page.evaluate(_LOAD, json.dumps(dumped))
    return tab
